"""A ROS 2 node that does as it is told in JSON lines, and reports what it hears likewise.

The tests run where ROS cannot be imported, and this is their hand on the graph.
"""

import json
import queue
import sys
import threading
import time

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future

from autonomy.platforms.ros.conversions import write_time
from autonomy.platforms.ros.plain_data import from_plain, to_plain
from autonomy.platforms.ros.session import Session, interface, qos


def report(name, data):
    print(json.dumps({"name": name, "time": time.monotonic(), "data": data}), flush=True)


class Probe:
    def __init__(self, node):
        self.node, self.timers, self.publishers, self.servers = node, {}, {}, []

    def listen(self, name, kind, latched=False):
        profile = qos(reliable=True, latched=latched, depth=100)
        self.node.create_subscription(interface(kind), name, lambda message: report(name, to_plain(message)), profile)

    def publish(self, name, kind, data, rate=None, skew=0.0, reliable=True, latched=False):
        """At `rate`, or once when somebody listens. A header is stamped `skew` from now, or left alone with None."""
        if name not in self.publishers:
            profile = qos(reliable=reliable, latched=latched)
            self.publishers[name] = self.node.create_publisher(interface(kind), name, profile)
        publisher, message = self.publishers[name], from_plain(interface(kind), data)

        def send():
            if not rate:
                if not (latched or publisher.get_subscription_count()):
                    return
                self.silence(name)
            if hasattr(message, "header") and skew is not None:
                write_time(message.header.stamp, time.time() + skew)
            publisher.publish(message)

        self.silence(name)
        self.timers[name] = self.node.create_timer(1 / (rate or 20), send)

    def run_clock(self, seconds):
        kind, began = interface("rosgraph_msgs/msg/Clock"), time.monotonic()
        publisher = self.node.create_publisher(kind, "/clock", qos(reliable=True))

        def send():
            message = kind()
            write_time(message.clock, seconds + time.monotonic() - began)
            publisher.publish(message)

        self.silence("/clock")
        self.timers["/clock"] = self.node.create_timer(0.02, send)

    def silence(self, name):
        if name in self.timers:
            self.timers.pop(name).cancel()

    def call(self, name, kind, data):
        client = self.node.create_client(interface(kind), name)
        client.wait_for_service()
        answer = client.call_async(from_plain(interface(kind).Request, data))
        answer.add_done_callback(lambda done: report(name, to_plain(done.result())))

    def serve(self, name, kind, data):
        def answer(request, _):
            report(name, to_plain(request))
            return from_plain(interface(kind).Response, data)

        self.node.create_service(interface(kind), name, answer)

    def act(self, name):
        """A Fibonacci action: it rejects a negative order, aborts 0, works for ever on 1, and finishes the others."""
        action = interface("test_msgs/action/Fibonacci")

        async def execute(goal):
            order = goal.request.order
            report(name, order)
            goal.publish_feedback(action.Feedback(sequence=[0]))
            if order == 1:
                await Future()
            goal.succeed() if order else goal.abort()
            return action.Result(sequence=list(range(order)))

        def decide(request):
            return GoalResponse.REJECT if request.order < 0 else GoalResponse.ACCEPT

        def cancel(_):
            report(name, "cancelled")
            return CancelResponse.ACCEPT

        self.servers.append(
            ActionServer(self.node, action, name, execute, goal_callback=decide, cancel_callback=cancel)
        )


def main():
    orders = queue.SimpleQueue()

    def read():
        for line in sys.stdin:
            orders.put(json.loads(line))
        orders.put(None)

    threading.Thread(target=read, daemon=True).start()
    with Session("probe") as session:
        probe = Probe(session.node)
        while True:
            session.serve(0.02)
            while not orders.empty():
                if (order := orders.get()) is None:
                    return
                getattr(probe, order["do"])(*order["arguments"], **order["options"])


if __name__ == "__main__":
    main()
