import plansim


def decide(status):
    return status["faults"] >= 30


plansim.serve(decide)
