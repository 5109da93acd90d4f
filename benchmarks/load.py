"""A bounded load run on a server of its own: python benchmarks/load.py [--roads FLA.gr.xz] [--seconds 60]

Clients rank graphs that overflow the cache, while one more stores, ranks and deletes a graph of a million nodes.
Every answer is held to SciPy's sparse LU. The exit status is 1 if any is wrong, or is neither a success nor a 503.
"""

import argparse
import json
import multiprocessing
import random
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
from harness import call, own_server
from reference import SparseLU, answer_scores, largest_component
from samples import from_file, grid, ring_with_chords

CACHE_BYTES = 100_000_000
WINDOWS = 6


def count_wrong(graphs, answers):
    wrong = 0
    for (index, source, target), bodies in answers.items():
        weights = graphs[index].matrix()
        lu = SparseLU(weights, largest_component(weights), target)
        for body, count in bodies.items():
            found, nodes = answer_scores(json.loads(body))
            wrong += count * (len(nodes) != 3 or not np.allclose(found, lu.scores(source, nodes), rtol=1e-9, atol=0))
    return wrong


def watch(port, pid, seconds):
    """In a process of its own, so that the clients' threads do not delay it."""
    server, samples, end = psutil.Process(pid), [], time.monotonic() + seconds
    while (began := time.monotonic()) < end:
        assert call(port, "GET", "/livez")[0] == 200
        samples.append((seconds - (end - began), time.monotonic() - began, server.memory_info().rss))
        time.sleep(0.02)
    return np.array(samples)


def run(port, server, graphs, options):
    *mixed, large = (graph.body() for graph in graphs)
    ids = [json.loads(call(port, "POST", "/v1/graphs", body)[1])["id"] for body in mixed]
    answers, statuses, latencies = defaultdict(Counter), [], defaultdict(list)

    def send(*request):
        status, body = call(port, *request)
        statuses.append(status)
        if status == 503:
            time.sleep(0.2)
        return body if status < 300 else None

    def rank(index, graph, pair, kind):
        source, target = random.Random(pair).sample(range(1, int(graphs[index].edges.max())), 2)
        began = time.monotonic()
        if body := send("POST", "/v1/pivotality", {"graph": graph, "source": source, "target": target, "limit": 3}):
            answers[index, source, target].update([body])
            latencies[kind].append(time.monotonic() - began)

    def client(number):
        """Half keep to the two small graphs, stored or inline."""
        choices, is_small = random.Random(number), number % 2
        while time.monotonic() < end:
            index = choices.randrange(2) if is_small else choices.randrange(2, len(ids))
            graph = json.loads(mixed[index]) if is_small and choices.random() < 0.2 else ids[index]
            rank(index, graph, choices.randrange(3), "small" if is_small else "mixed")
            time.sleep(options.pause)

    def large_client():
        while time.monotonic() < end:
            if stored := send("POST", "/v1/graphs", large):
                rank(len(mixed), graph_id := json.loads(stored)["id"], 0, "large")
                send("DELETE", f"/v1/graphs/{graph_id}")

    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as watcher, ThreadPoolExecutor(options.clients + 1) as pool:
        watcher.submit(grid, 1).result()
        end = time.monotonic() + options.seconds
        samples = watcher.submit(watch, port, server.pid, options.seconds)
        for done in [pool.submit(large_client), *(pool.submit(client, n) for n in range(options.clients))]:
            done.result()
        return answers, Counter(statuses), latencies, samples.result()


def report(latencies, samples, metrics, seconds):
    for kind, values in {**latencies, "/livez": samples[:, 1]}.items():
        median, p99, most = 1000 * np.percentile(values, [50, 99, 100])
        print(f"{kind}: {len(values):,} answers, median {median:,.0f} ms, p99 {p99:,.0f} ms, most {most:,.0f} ms")
    windows = (samples[:, 0] * WINDOWS // seconds).astype(int)
    peaks = [f"{samples[windows == window, 2].max(initial=0) / 1e6:,.0f}" for window in range(WINDOWS)]
    print(f"peak resident MB in each {seconds / WINDOWS:g} s: {', '.join(peaks)}")
    print(*(line for line in metrics.splitlines() if line.startswith("pivotality_cache")), sep="\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--roads", help="a file with a connected graph; default: a 1000 × 1000 grid")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--pause", type=float, default=0.05, help="seconds between a client's requests")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="such as max_waiting=4")
    options = parser.parse_args()
    large = from_file(options.roads) if options.roads else grid(1000)
    graphs = [ring_with_chords(68, 11), grid(25), ring_with_chords(3000, 6000), ring_with_chords(20_000, 1000)]
    graphs += [*map(grid, (100, 130, 160, 190, 220)), large]
    with own_server(**{"cache_bytes": CACHE_BYTES} | dict(pair.split("=") for pair in options.set)) as (port, server):
        answers, statuses, latencies, samples = run(port, server, graphs, options)
        report(latencies, samples, call(port, "GET", "/metrics")[1].decode(), options.seconds)
    wrong = count_wrong(graphs, answers)
    print(f"statuses: {dict(sorted(statuses.items()))}; wrong answers: {wrong}")
    sys.exit(bool(wrong or set(statuses) - {200, 201, 204, 503}))


if __name__ == "__main__":
    main()
