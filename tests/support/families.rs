//! Nets of any size in which every case can finish by construction, and that a gap in one guard makes unsound.

use super::draft::Draft;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Concurrent branches, each deciding on a variable of its own.
    Parallel,
    /// Concurrent branches that all write one variable.
    Shared,
    /// Decisions in a row, with rework loops.
    Sequence,
    /// Steps in a row, each of which may also jump to the end or back to the first, which gives long arcs.
    Shortcuts,
    /// The leaves of one decision tree, as the alternatives of four guards.
    Table,
    /// A loop that counts.
    Counter,
    /// Reals that must be written in rising order.
    Order,
    /// A random process tree with decision trees over shared variables, as mining gives. It may have dead transitions.
    Mined(u64),
    /// The same, where the decisions also compare variables.
    Related(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    Sound,
    Broken,
}

/// Two transitions that split on a threshold. With a gap, neither takes the threshold itself.
fn decide(draft: &mut Draft, (from, to): (&str, &str), variable: &str, threshold: usize, has_gap: bool) {
    draft.step(from, to, &format!("{variable} {} {threshold}", if has_gap { ">" } else { ">=" })).step(
        from,
        to,
        &format!("{variable} < {threshold}"),
    );
}

fn leaves(count: usize, bounds: [(u64, u64); 3], random: &mut fastrand::Rng, rules: &mut Vec<String>) {
    if count == 1 {
        let tests = ["a", "b", "c"]
            .iter()
            .zip(bounds)
            .map(|(name, (low, high))| format!("{name} > {low} && {name} <= {high}"));
        return rules.push(format!("({})", tests.collect::<Vec<_>>().join(" && ")));
    }
    let axis = random.usize(..3);
    let ((low, high), mut lower, mut upper) = (bounds[axis], bounds, bounds);
    let cut = low + (high - low) * random.u64(35..65) / 100;
    (lower[axis].1, upper[axis].0) = (cut, cut);
    leaves(count / 2, lower, random, rules);
    leaves(count - count / 2, upper, random, rules);
}

impl Family {
    pub fn pnml(self, size: usize, health: Health) -> String {
        let (mut draft, is_broken) = (Draft::new(), health == Health::Broken);
        let all =
            |prefix: &str| (0..size).map(|index| format!("{prefix}{index}")).collect::<Vec<_>>().join(" ");
        let reals = match self {
            Self::Parallel | Self::Order => all("x"),
            Self::Shared | Self::Shortcuts => "x".to_owned(),
            Self::Sequence => "x0 x1 x2 x3 x4 x5 x6 x7".to_owned(),
            Self::Table => "a b c".to_owned(),
            Self::Counter | Self::Mined(_) | Self::Related(_) => String::new(),
        };
        reals.split_whitespace().for_each(|name| _ = draft.variable(name, "Double", ""));
        match self {
            Self::Parallel => {
                draft.step("start", &all("todo"), "");
                for index in 0..size {
                    draft.step(&format!("todo{index}"), &format!("open{index}"), &format!("x{index}' >= 0"));
                    decide(
                        &mut draft,
                        (&format!("open{index}"), &format!("done{index}")),
                        &format!("x{index}"),
                        50,
                        is_broken && index + 1 == size,
                    );
                }
                draft.step(&all("done"), "end", "");
            }
            Self::Shared => {
                draft.step("start", &all("todo"), "").step(&all("done"), "met", "");
                (0..size).for_each(|index| {
                    _ = draft.step(
                        &format!("todo{index}"),
                        &format!("done{index}"),
                        &format!("x' >= {index} && x' < {}", index + 1),
                    )
                });
                decide(&mut draft, ("met", "end"), "x", size / 2, is_broken);
            }
            Self::Shortcuts => {
                draft.step("start", "stop0", "x' >= 0");
                for index in 0..size {
                    for target in [&format!("stop{}", index + 1), "end", "stop0"] {
                        draft.step(&format!("stop{index}"), target, "");
                    }
                }
                decide(&mut draft, (&format!("stop{size}"), "end"), "x", 100, is_broken);
            }
            Self::Sequence => {
                let stop = |index: usize| {
                    if index == 0 {
                        "start".to_owned()
                    } else if index == size {
                        "end".to_owned()
                    } else {
                        format!("stop{index}")
                    }
                };
                for index in 0..size {
                    let (name, open) = (format!("x{}", index % 8), format!("open{index}"));
                    draft.step(&stop(index), &open, &format!("{name}' >= 0"));
                    decide(
                        &mut draft,
                        (&open, &stop(index + 1)),
                        &name,
                        20 + index,
                        is_broken && index + 1 == size,
                    );
                    if index % 10 == 0 && index > 10 {
                        draft.step(
                            &open,
                            &stop(index - 9),
                            &format!("{name} < 3 && x{} > {index}", (index + 5) % 8),
                        );
                    }
                }
            }
            Self::Table => {
                let (mut rules, top) = (Vec::new(), 1_u64 << 40);
                leaves(size, [(0, top); 3], &mut fastrand::Rng::with_seed(1), &mut rules);
                rules.truncate(size - usize::from(is_broken));
                draft.step(
                    "start",
                    "open",
                    &["a", "b", "c"].map(|name| format!("{name}' > 0 && {name}' <= {top}")).join(" && "),
                );
                (0..4).for_each(|class| {
                    _ = draft.step(
                        "open",
                        "end",
                        &rules.iter().skip(class).step_by(4).cloned().collect::<Vec<_>>().join(" || "),
                    )
                });
            }
            Self::Counter => {
                draft.variable("n", "Long", "").step("start", "idle", "n' == 0").step(
                    "idle",
                    "busy",
                    &format!("n < {size} && n' == n + 1"),
                );
                draft.step("busy", "idle", "").step(
                    "idle",
                    "end",
                    &format!("n == {}", size - usize::from(is_broken)),
                );
            }
            Self::Mined(seed) | Self::Related(seed) => {
                super::process_tree::grow(
                    &mut draft,
                    ("start", "last"),
                    size,
                    seed,
                    self == Self::Related(seed),
                );
                draft.variable("result", "Double", "").step("last", "closing", "result' >= 0");
                decide(&mut draft, ("closing", "end"), "result", 50, is_broken);
            }
            Self::Order => {
                draft.step("start", "at0", "x0' > 0");
                for (last, next) in (1..size).map(|index| (index - 1, index)) {
                    draft.step(
                        &format!("at{last}"),
                        &format!("at{next}"),
                        &format!("x{next}' {} x{last}", if is_broken { ">=" } else { ">" }),
                    );
                    draft.step(
                        &format!("at{next}"),
                        &format!("at{next}"),
                        &format!("x{next} < x{next}' && x{next}' < 500"),
                    );
                }
                draft.step(
                    &format!("at{}", size - 1),
                    "end",
                    &(1..size)
                        .map(|index| format!("x{} < x{index}", index - 1))
                        .collect::<Vec<_>>()
                        .join(" && "),
                );
            }
        }
        draft.pnml()
    }
}
