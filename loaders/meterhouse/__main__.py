from meterhouse.cli._main import main

main(prog_name="meterhouse")
