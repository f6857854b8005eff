"""`python -m windsieve`."""

from windsieve.cli import main

if __name__ == "__main__":
    main()
