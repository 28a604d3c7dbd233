from sizing.cli.app import main

main()
