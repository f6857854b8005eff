"""An excerpt of La Haute Borne for the demo."""
