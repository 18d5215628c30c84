from oxsim.cli import main

main()
