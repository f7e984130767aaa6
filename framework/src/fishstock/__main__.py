"""`python -m fishstock`, for where the command is not on the PATH."""

from fishstock.cli import main

if __name__ == "__main__":
    main(prog_name="fishstock")
