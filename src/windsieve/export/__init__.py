"""Tables out of a workspace: in batches, in other tools' layouts, and into files."""
