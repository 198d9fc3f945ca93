from benchmarks.calibration.synthetic import main

main()
