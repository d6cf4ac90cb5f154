"""The yardstick in SimPy. Arguments: store or process-per-customer, a seed, the customers."""

import random
import sys

import simpy

ARRIVAL_RATE, SERVICE_RATE = 0.9, 1.0


def store(env, customers):
    waiting, total = simpy.Store(env), 0.0

    def arrivals():
        for _ in range(customers):
            yield env.timeout(random.expovariate(ARRIVAL_RATE))
            yield waiting.put(env.now)

    def server():
        nonlocal total
        while True:
            arrived = yield waiting.get()
            yield env.timeout(random.expovariate(SERVICE_RATE))
            total += env.now - arrived

    env.process(arrivals())
    env.process(server())
    env.run()
    return total / customers


def process_per_customer(env, customers):
    server, total = simpy.Resource(env), 0.0

    def customer():
        nonlocal total
        arrived = env.now
        with server.request() as request:
            yield request
            yield env.timeout(random.expovariate(SERVICE_RATE))
        total += env.now - arrived

    def arrivals():
        for _ in range(customers):
            yield env.timeout(random.expovariate(ARRIVAL_RATE))
            env.process(customer())

    env.process(arrivals())
    env.run()
    return total / customers


style, seed, count = sys.argv[1:]
random.seed(int(seed))
print({"store": store, "process-per-customer": process_per_customer}[style](simpy.Environment(), int(count)))
