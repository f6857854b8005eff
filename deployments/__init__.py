"""What serves and deploys the flows."""

from windsieve.offline import set_prefect_defaults

set_prefect_defaults()
