import sys

from raytune_meta.cli import main

if __name__ == "__main__":
    sys.exit(main())
