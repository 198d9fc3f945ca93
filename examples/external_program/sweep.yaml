# Does the temperature matter to an external solver? It runs in this file's folder, without a shell.
name: external_program
algorithm:
  command: [python3, anneal.py, "{problem}", --seed, "{seed}", --temperature, "{temperature}"]
problems: [small.txt, large.txt]
vary:
  temperature: [10, 1e3, 1e5]
runs: 10
