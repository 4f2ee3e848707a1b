//! Random block-structured nets whose guards leave no gap.

use fastrand::Rng;

use super::draft::Draft;

struct Tree<'d> {
    draft: &'d mut Draft,
    random: Rng,
    variables: usize,
    places: usize,
    relates_variables: bool,
}

/// Adds `activities` between two places.
pub fn grow(
    draft: &mut Draft,
    (from, to): (&str, &str),
    activities: usize,
    seed: u64,
    relates_variables: bool,
) {
    let variables = 2 + activities / 4;
    let writes: Vec<String> = (0..variables).map(|index| format!("x{index}' >= 0")).collect();
    for index in 0..variables {
        draft.variable(&format!("x{index}"), "Double", "");
    }
    draft.step(from, "n0", &writes.join(" && "));
    Tree { draft, random: Rng::with_seed(seed), variables, places: 0, relates_variables }
        .node(activities, "n0", to);
}

impl Tree<'_> {
    fn fresh(&mut self) -> String {
        self.places += 1;
        format!("n{}", self.places)
    }

    fn variable(&mut self) -> String {
        format!("x{}", self.random.usize(..self.variables))
    }

    fn comparison(&mut self) -> String {
        let (left, right) = (self.variable(), self.variable());
        if self.relates_variables && left != right && self.random.u8(..10) < 3 {
            format!("{left} > {right}")
        } else {
            format!("{left} > {}", self.random.u8(1..100))
        }
    }

    /// Exclusive rules that together cover all values.
    fn rules(&mut self, count: usize) -> Vec<String> {
        if count == 1 {
            return vec!["true".to_owned()];
        }
        let (test, first) = (self.comparison(), self.random.usize(1..count));
        let mut rules: Vec<String> =
            self.rules(first).iter().map(|rest| format!("{test} && {rest}")).collect();
        rules.extend(self.rules(count - first).iter().map(|rest| format!("!({test}) && {rest}")));
        rules
    }

    fn node(&mut self, activities: usize, from: &str, to: &str) {
        if activities == 1 {
            let writes: Vec<String> =
                (0..self.random.usize(..3)).map(|_| format!("{}' >= 0", self.variable())).collect();
            self.draft.step(from, to, &writes.join(" && "));
            return;
        }
        let left = self.random.usize(1..activities);
        let sizes = [left, activities - left];
        let [a, b, c, d] = [(); 4].map(|()| self.fresh());
        let ends = match self.random.u8(..10) {
            0..=3 => [(from, &a[..]), (&a[..], to)],
            4..=6 => {
                let count = self.random.usize(2..6);
                let mut rules = self.rules(count);
                self.random.shuffle(&mut rules);
                let (first, second) = rules.split_at(count / 2);
                self.draft.step(from, &a, &first.join(" || ")).step(from, &b, &second.join(" || "));
                [(&a[..], to), (&b[..], to)]
            }
            7 | 8 => {
                self.draft.step(from, &format!("{a} {b}"), "").step(&format!("{c} {d}"), to, "");
                [(&a[..], &c[..]), (&b[..], &d[..])]
            }
            _ => {
                let (name, limit) = (self.variable(), self.random.u8(1..100));
                self.draft.step(from, &a, "").step(&b, &c, &format!("{name}' >= 0"));
                self.draft.step(&c, to, &format!("{name} <= {limit}")).step(
                    &c,
                    &d,
                    &format!("{name} > {limit}"),
                );
                [(&a[..], &b[..]), (&d[..], &a[..])]
            }
        };
        for (size, (from, to)) in sizes.into_iter().zip(ends) {
            self.node(size, from, to);
        }
    }
}
