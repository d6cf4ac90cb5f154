"""The yardsticks in SimPy. Arguments: the model, the customers, a seed."""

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


def job_shop(env, visits):
    arrival_rate, urgent_share, patience = 0.8, 0.25, 10
    machines, total = [simpy.PreemptiveResource(env) for _ in range(5)], 0.0
    jobs = visits // len(machines)

    def job():
        nonlocal total
        arrived, urgent, first = env.now, random.random() < urgent_share, random.randrange(len(machines))
        for machine in machines[first:] + machines[:first]:
            left, gave_up = random.expovariate(1), False
            while left > 0 and not gave_up:
                with machine.request(priority=-urgent, preempt=urgent) as request:
                    started = None
                    try:
                        yield request if urgent or request.triggered else request | env.timeout(patience)
                        gave_up = not request.triggered
                        if not gave_up:
                            started = env.now
                            yield env.timeout(left)
                            left = 0
                    except simpy.Interrupt:
                        left -= 0 if started is None else env.now - started
            if gave_up:
                break
        total += env.now - arrived

    def arrivals():
        for _ in range(jobs):
            yield env.timeout(random.expovariate(arrival_rate))
            env.process(job())

    env.process(arrivals())
    env.run()
    return total / jobs


def crowd(env, visits):
    desks, users_of_desk, time_away = 100, 100, 125
    total, served, done = 0.0, 0, env.event()

    def user(desk):
        nonlocal total, served
        while True:
            yield env.timeout(random.expovariate(1 / time_away))
            arrived = env.now
            with desk.request() as request:
                yield request
                yield env.timeout(random.expovariate(1))
            total += env.now - arrived
            served += 1
            if served == visits:
                done.succeed()

    for desk in [simpy.Resource(env) for _ in range(desks)]:
        for _ in range(users_of_desk):
            env.process(user(desk))
    env.run(done)
    return total / served


MODELS = {"store": store, "process-per-customer": process_per_customer, "job-shop": job_shop, "crowd": crowd}
model, count, seed = sys.argv[1:]
random.seed(int(seed))
print(MODELS[model](simpy.Environment(), int(count)))
