from acpc.cli import main

main()
