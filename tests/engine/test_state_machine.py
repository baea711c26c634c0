MACHINE = """
root:
  state_machine:
    initial: slow
    states:
      slow: {do: {go: 1}}
      fast: {do: {timeout: {seconds: 0.2, do: {go: 2}}}}
      done: {final: success}
    transitions:
      - {from: slow, to: fast, when: time > 0.15}
      - {from: fast, to: done, after: failure}
"""


def machine(states, transitions):
    return f"{{state_machine: {{initial: a, states: {{{states}}}, transitions: [{transitions}]}}}}"


def test_the_next_state_drives_in_the_tick_of_the_transition(bench):
    bench.start(MACHINE)
    ticks = [bench.tick() for _ in range(5)]
    assert [tick.decision.drive and tick.decision.drive.speed for tick in ticks] == [1, 1, 2, 2, None]
    assert ticks[-1].status.name == "SUCCESS"


def test_leaving_a_state_halts_what_ran_in_it(bench):
    states = "a: {do: {script: {results: R, name: x}}}, b: {final: failure}"
    assert bench.statuses(machine(states, "{from: '*', to: b, when: time > 0}")) == "RF"
    assert bench.log == ["start x", "x", "halt x"]


def test_transitions_that_always_hold_do_not_hang_the_tick(bench):
    loop = "{from: a, to: b, after: success}, {from: b, to: a, when: 'true'}"
    assert bench.statuses(machine("a: {do: succeed}, b: {do: succeed}", loop), limit=3) == "RRR"


def test_a_finished_state_waits_for_its_when_without_running_again(bench):
    states = "a: {do: {script: {results: S, name: x}}}, b: {final: success}"
    assert bench.statuses(machine(states, "{from: a, to: b, when: time > 0.25}")) == "RRRS"
    assert bench.updates() == "x"


def test_a_failure_that_no_transition_takes_fails_the_machine(bench):
    assert bench.statuses(machine("a: {do: fail}, b: {final: success}", "{from: a, to: b, after: success}")) == "F"


def test_a_machine_that_runs_again_starts_at_its_initial_state(bench):
    inner = machine("a: {do: {script: {results: S, name: x}}}, b: {final: success}", "{from: a, to: b, after: success}")
    assert bench.statuses(f"{{repeat: {{times: 2, do: {inner}}}}}") == "RS"
    assert bench.updates() == "x x"


def test_states_may_have_the_names_of_the_librarys_own_attributes(bench):
    states = "a: {do: succeed}, state: {do: succeed}, two words: {final: success}"
    steps = "{from: a, to: state, after: success}, {from: state, to: two words, after: success}"
    assert bench.statuses(machine(states, steps)) == "S"


def test_a_misspelt_or_unreachable_state_is_reported_at_its_line(bench):
    assert bench.problems(MACHINE.replace("to: done", "to: dome")) == [
        (8, "the state `done` is unreachable from `slow`. Add a transition to it, or remove it."),
        (11, "there is no state `dome`. Did you mean `done`?"),
    ]
