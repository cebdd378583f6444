"""Writes src/sim/velocity/pyrvo.json: small random scenes, with the velocities that pyrvo 0.4.3 (RVO2) gives after one step.

Usage: python pyrvo_cases.py > ../src/sim/velocity/pyrvo.json, with `pip install pyrvo`.
"""

import json
import math
import random

import pyrvo

RADIUS, HORIZON, TOP_SPEED = 0.19, 1.5, 2.0


def pair(reach):
    return [round(random.uniform(-reach, reach), 2) for _ in range(2)]


def case(people, reach, wall):
    """A row for each person: position, velocity, preferred velocity, and the new velocity."""
    simulator, rows = pyrvo.RVOSimulator(), []
    simulator.set_time_step(0.1)
    simulator.set_agent_defaults(50.0, 50, HORIZON, HORIZON, RADIUS, TOP_SPEED)
    if wall:
        simulator.add_obstacle([tuple(end) for end in wall])
        simulator.process_obstacles()
    while len(rows) < people:
        position, velocity, preferred = pair(reach), pair(1.2), pair(1.2)
        if all(math.dist(position, row[0]) > 2.1 * RADIUS for row in rows):
            agent = simulator.add_agent(tuple(position))
            simulator.set_agent_velocity(agent, tuple(velocity))
            simulator.set_agent_pref_velocity(agent, tuple(preferred))
            rows.append([position, velocity, preferred])
    simulator.do_step()
    for agent, row in enumerate(rows):
        velocity = simulator.get_agent_velocity(agent)
        row.append([round(velocity.x, 4), round(velocity.y, 4)])
    return [wall, rows]


random.seed(1)
cases = [case(people, reach, []) for people, reach in [(2, 1), (4, 1.5), (8, 2), (8, 0.8)] for _ in range(5)]
cases += [case(3, 0.8, [[random.randint(-20, 0) / 10, 1.1], [random.randint(1, 20) / 10, 1.4]]) for _ in range(12)]
print("[" + ",\n".join(json.dumps(each, separators=(",", ":")) for each in cases) + "]")
