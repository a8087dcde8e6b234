"""`python -m skygap.cli`"""

from .app import main

main()
