from autonomy.cli.main import main

main()
