"""Every command and every public function, on a small and a large input, beside its kernels' time.

Run `tetris-ne compile` first. Words on the command line keep the rows that contain one of them.
All run on one worker. A function's time is the median of its calls after the first.
"""

import contextlib
import io
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tetris_ne.support import jit

IN_KERNELS = [0.0]
BOARD = [0b0111011111, 0b0011001111, 0b0000000110]
ONE = {"workers": 1}
TINY = {"search.generations": 2, "fitness.boards": 2048, "fitness.height": 6}
SHORT = {"search.generations": 4, "fitness.height": 8}
FUNCTIONS = [
    "load_network('small')",
    "load_network('best-nes-12')",
    "score('small', BOARD, 'T')",
    "score('best-10x20', BOARD, 'T')",
    "score(small, BOARD, 'T')",
    "score(large, BOARD, 'T', next='S')",
    "explain(small, BOARD, 'L')",
    "explain(large, BOARD, 'L', next='I', held='O')",
    "evaluate(small, games=5, height=6, **ONE)",
    "evaluate('best-nes-12', games=300, **ONE)",
    "estimate(small, seconds=1, **ONE)",
    "estimate(large, seconds=5, **ONE)",
    "compare(small, 'seed', games=10, height=6, **ONE)",
    "compare(small, large, 'dt10', games=300, height=8, **ONE)",
    "solve(width=4, height=4)",
    "solve(small, width=4, height=6)",
    "inspect(small, moves=1000, **ONE)",
    "inspect(large, **ONE)",
    "train(settings=TINY, **ONE)",
    "train(settings=SHORT, **ONE)",
    "resume('tiny', generations=load_run('tiny').generations + 1, **ONE)",
    "resume('short', generations=load_run('short').generations + 2, **ONE)",
    "load_run('tiny').history",
    "load_run('short').history",
    "study(settings=TINY, seeds=2, games=20, out=new(), **ONE)",
    "study(settings=TINY, vary={'search.method': ['cma', 'de']}, seeds=3, out=new(), **ONE)",
    "plot('tiny', out='p.png')",
    "plot('tiny', 'short', out='p.png')",
    "page(small)",
    "page(large, 'best-nes-12')",
    "export(small, 'm.keras')",
    "export(large, 'm.tflite')",
    "small.scores(afterstates[0])",
    "large.scores(afterstates)",
    "small.to_keras()",
    "large.to_keras()",
    "evaluate(Evaluator(small.scores), games=5, height=6, **ONE)",
    "evaluate(Evaluator(large.scores), games=200, height=6, **ONE)",
    "policy(seen)",
    "policy(all_seen)",
    "env.afterstates(seen)",
    "env.afterstates(all_seen)",
    "env.action_mask(seen)",
    "env.action_mask(all_seen)",
    "one.step(0)[2] and one.reset()",
    "many.step([0] * 1024)",
]
_TINY = " ".join(f"--set {key}={value}" for key, value in TINY.items()) + " --workers 1"
COMMANDS = [
    "init {new}.yaml",
    f"train {_TINY}",
    "train --set search.generations=4 --workers 1",
    "resume tiny --workers 1",
    "resume short --workers 1",
    f"study {_TINY} --seeds 2 --games 20 --out {{new}}",
    "evaluate small --games 5 --height 6",
    "evaluate best-2048 --workers 1 --games 1000",
    "estimate small --seconds 1",
    "estimate best-10x20 --seconds 5 --workers 1",
    "compare small seed --games 10 --height 6",
    "compare best-nes best-nes-12 --taps 12 --preview 0 --line-limit 430 --workers 1",
    "solve --width 4 --height 4",
    "solve small --width 4 --height 6",
    "score small one.jsonl",
    "score best-10x20 many.jsonl",
    "inspect small",
    "inspect best-10x20 --plot m.png",
    "explain small one.jsonl",
    "explain best-nes-12 one.jsonl --plot m.png",
    "watch small --max-pieces 5",
    "watch best-10x20 --gif g.gif --max-pieces 50",
    "page small",
    "page best-10x20 best-nes-12",
    "bot small",
    "plot tiny --out p.png",
    "plot tiny short --out p.png",
    "export small m.keras",
    "export best-10x20 m.tflite",
    "compile",
    "puzzle hanoi",
    "puzzle mastermind 2617",
]


def new():
    """A name that no file has, since a study would go on in its old folder."""
    return str(time.time_ns())


def time_the_kernels():
    compiled = jit._entry_point

    def timed_entry_point(function, options):
        kernel = compiled(function, options)

        def timed(*arguments, **keywords):
            start = time.perf_counter()
            result = kernel(*arguments, **keywords)
            IN_KERNELS[0] += time.perf_counter() - start
            return result

        return timed

    jit._entry_point = timed_entry_point


def inputs():
    """The names that the calls use. It also writes the files that the commands read."""
    import gymnasium

    import tetris_ne
    import tetris_ne.env

    names = {name: getattr(tetris_ne, name) for name in tetris_ne.__all__} | globals()
    small, large = map(tetris_ne.load_network, ["small", "best-10x20"])
    one = tetris_ne.env.TetrisEnv()
    many = gymnasium.make_vec("TetrisNE-v0", 1024)
    seen, _ = one.reset(seed=0)
    all_seen, _ = many.reset(seed=0)
    for name, settings in {"tiny": TINY, "short": SHORT}.items():
        tetris_ne.train(settings=settings, out=name)
    line = json.dumps({"board": BOARD, "piece": "T"}) + "\n"
    Path("one.jsonl").write_text(line)
    Path("many.jsonl").write_text(2000 * line)
    afterstates = tetris_ne.env.afterstates(all_seen)
    policy = tetris_ne.env.Policy(large)
    return names | locals() | {"env": tetris_ne.env}


def of_a_call(call, names):
    """The median seconds in all, and in kernels."""
    code = compile(call, call, "eval")
    times = []
    while len(times) < 2 or (sum(whole for whole, _ in times[1:]) < 0.3 and len(times) < 500):
        before = IN_KERNELS[0]
        start = time.perf_counter()
        with contextlib.redirect_stderr(io.StringIO()):
            eval(code, names)
        times.append((time.perf_counter() - start, IN_KERNELS[0] - before))
    return tuple(map(statistics.median, zip(*times[1:], strict=True)))


def of_a_command(words):
    """The seconds of a new process, and those that a second one spends in kernels."""

    def run(*start):
        arguments = [sys.executable, *start, *words.format(new=new()).split()]
        return subprocess.run(arguments, input="", capture_output=True, text=True, check=True)

    run("-m", "tetris_ne")  # a first run may compile, or play test games that later ones find saved
    in_kernels = float(run(__file__, "--inside").stderr.split()[-1])
    start = time.perf_counter()
    run("-m", "tetris_ne")
    return time.perf_counter() - start, in_kernels


def main(wanted):
    names = inputs()
    rows = [(call, lambda call: of_a_call(call, names)) for call in FUNCTIONS]
    rows += [(words, of_a_command) for words in COMMANDS]
    print(f"{'ms':>10} {'in kernels':>10}")
    for text, timed in rows:
        if not wanted or any(word in text for word in wanted):
            whole, in_kernels = timed(text)
            print(f"{1e3 * whole:10,.2f} {1e3 * in_kernels:10,.2f}  {text}", flush=True)


if __name__ == "__main__":
    time_the_kernels()
    if sys.argv[1:2] == ["--inside"]:
        from tetris_ne.cli.app import main as command

        del sys.argv[1]
        try:
            command()
        finally:
            print(IN_KERNELS[0], file=sys.stderr)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            main(sys.argv[1:])
