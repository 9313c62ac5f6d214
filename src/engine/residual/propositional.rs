//! The well-founded model of a propositional program, by counters and unfounded sets.
//!
//! Each undecided atom keeps a *support*: a rule that could still derive it without circularity.
//! Only the atoms that lose theirs are looked at again, so a long chain costs linear time.

use crate::budget::{Limit, Meter};

pub type Atom = u32;
type RuleId = u32;

/// Atoms are numbered from zero.
#[derive(Clone, Debug, Default)]
pub struct GroundProgram {
    rules: Vec<Rule>,
    /// The literals of all rules: the rule, the atom, and whether it is negated.
    literals: Vec<(RuleId, Atom, bool)>,
}

#[derive(Clone, Copy, Debug)]
struct Rule {
    head: Atom,
    /// The literals not yet true, and one more if the rule can never fire.
    unproved: u32,
    /// The positive literals whose atoms lack support.
    unsupported: u32,
    dead: bool,
}

#[derive(Debug)]
pub struct Model {
    /// The value of each atom; none if it is undefined.
    pub values: Vec<Option<bool>>,
    /// The true and false atoms, each after those that decided it.
    pub order: Vec<Atom>,
    rules: Vec<Rule>,
    positive: Lists,
    negative: Lists,
    by_head: Lists,
    support: Vec<Option<RuleId>>,
}

/// For each atom, a list of rules.
#[derive(Debug)]
struct Lists {
    starts: Vec<u32>,
    rules: Vec<RuleId>,
}

impl Lists {
    fn new(atoms: usize, pairs: impl Iterator<Item = (Atom, RuleId)> + Clone) -> Lists {
        let mut starts = vec![0; atoms + 1];
        for (atom, _) in pairs.clone() {
            starts[atom as usize] += 1;
        }
        for atom in 0..atoms {
            starts[atom + 1] += starts[atom];
        }
        let mut rules = vec![0; starts[atoms] as usize];
        for (atom, rule) in pairs {
            starts[atom as usize] -= 1;
            rules[starts[atom as usize] as usize] = rule;
        }
        Lists { starts, rules }
    }

    fn of(&self, atom: Atom) -> &[RuleId] {
        &self.rules[self.starts[atom as usize] as usize..self.starts[atom as usize + 1] as usize]
    }
}

impl GroundProgram {
    /// Adds `head :- body`, where a literal is an atom and whether it is negated. An `undefined`
    /// rule has one more literal, which is neither true nor false. Returns the rule's number.
    pub fn add_rule(&mut self, head: Atom, body: &[(Atom, bool)], undefined: bool) -> RuleId {
        let id = self.rules.len() as RuleId;
        self.literals
            .extend(body.iter().map(|&(atom, negated)| (id, atom, negated)));
        self.rules.push(Rule {
            head,
            unproved: body.len() as u32 + u32::from(undefined),
            unsupported: body.iter().filter(|(_, negated)| !negated).count() as u32,
            dead: false,
        });
        id
    }

    pub fn solve(self, atoms: usize, meter: &mut Meter) -> Result<Model, Limit> {
        let occurrences = |sign: bool| {
            let signed = self
                .literals
                .iter()
                .filter(move |literal| literal.2 == sign);
            Lists::new(atoms, signed.map(|&(rule, atom, _)| (atom, rule)))
        };
        let heads = self.rules.iter().zip(0..).map(|(rule, id)| (rule.head, id));
        let mut model = Model {
            values: vec![None; atoms],
            order: Vec::new(),
            positive: occurrences(false),
            negative: occurrences(true),
            by_head: Lists::new(atoms, heads),
            support: vec![None; atoms],
            rules: self.rules,
        };
        let mut lost: Vec<Atom> = (0..atoms as Atom).collect();
        let mut propagated = 0;
        model.find_supports(&lost);
        for id in 0..model.rules.len() {
            if model.rules[id].unproved == 0 {
                model.decide(model.rules[id].head, true);
            }
        }
        while !lost.is_empty() {
            meter.tick()?;
            meter.charge(lost.len());
            for atom in lost {
                if model.support[atom as usize].is_none() {
                    model.decide(atom, false);
                }
            }
            let mut dead = Vec::new();
            while let Some(&atom) = model.order.get(propagated) {
                model.propagate(atom, &mut dead);
                propagated += 1;
            }
            lost = model.withdraw_supports(dead);
            model.find_supports(&lost);
        }
        Ok(model)
    }
}

impl Model {
    fn decide(&mut self, atom: Atom, value: bool) {
        if self.values[atom as usize].is_none() {
            self.values[atom as usize] = Some(value);
            self.order.push(atom);
        }
    }

    /// Fires the rules that a decided atom completes, and collects those that it kills.
    fn propagate(&mut self, atom: Atom, dead: &mut Vec<RuleId>) {
        let (helped, killed) = match self.values[atom as usize] {
            Some(true) => (&self.positive, &self.negative),
            _ => (&self.negative, &self.positive),
        };
        for &id in killed.of(atom) {
            if !std::mem::replace(&mut self.rules[id as usize].dead, true) {
                dead.push(id);
            }
        }
        for &id in helped.of(atom) {
            let rule = &mut self.rules[id as usize];
            rule.unproved -= 1;
            if rule.unproved == 0 && self.values[rule.head as usize].is_none() {
                self.values[rule.head as usize] = Some(true);
                self.order.push(rule.head);
            }
        }
    }

    /// Returns the undecided atoms whose support rested on one of these rules.
    fn withdraw_supports(&mut self, mut failed: Vec<RuleId>) -> Vec<Atom> {
        let mut lost = Vec::new();
        while let Some(id) = failed.pop() {
            let head = self.rules[id as usize].head;
            if self.support[head as usize] == Some(id) && self.values[head as usize].is_none() {
                self.support[head as usize] = None;
                lost.push(head);
                for &user in self.positive.of(head) {
                    self.rules[user as usize].unsupported += 1;
                    failed.push(user);
                }
            }
        }
        lost
    }

    /// Gives support to as many of these atoms as can have it. The rest are unfounded.
    fn find_supports(&mut self, lost: &[Atom]) {
        let usable = |rule: &Rule| !rule.dead && rule.unsupported == 0;
        let first_usable = |&atom: &Atom| {
            let mut rules = self.by_head.of(atom).iter().copied();
            rules.find(|&id| usable(&self.rules[id as usize]))
        };
        let mut ready: Vec<RuleId> = lost.iter().filter_map(first_usable).collect();
        while let Some(id) = ready.pop() {
            let head = self.rules[id as usize].head;
            if self.support[head as usize].is_some() {
                continue;
            }
            self.support[head as usize] = Some(id);
            for &user in self.positive.of(head) {
                let rule = &mut self.rules[user as usize];
                rule.unsupported -= 1;
                if usable(rule) {
                    ready.push(user);
                }
            }
        }
    }

    /// For each undefined atom, the label of the first of these rules that it hangs on.
    pub fn depending_on<L: Copy>(&self, labelled: Vec<(L, RuleId)>) -> Vec<Option<L>> {
        let mut labels = vec![None; self.values.len()];
        for (label, first) in labelled {
            let mut rules = vec![first];
            while let Some(id) = rules.pop() {
                let Rule { head, dead, .. } = self.rules[id as usize];
                let atom = head as usize;
                if !dead && self.values[atom].is_none() && labels[atom].is_none() {
                    labels[atom] = Some(label);
                    rules.extend(self.positive.of(head).iter().chain(self.negative.of(head)));
                }
            }
        }
        labels
    }
}
