"""`python -m reduce`."""

from reduce.cli.main import main

if __name__ == "__main__":
    main()
