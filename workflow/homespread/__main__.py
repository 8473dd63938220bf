from homespread.cli import main

main()
