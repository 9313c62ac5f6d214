//! The lines that give the reasons of one node.

use std::rc::Rc;

use super::Wording;
use super::fold::{self, Folded};
use super::outline::{Layout, Tone, Words};
use crate::builtin::Solutions;
use crate::constraint::Row;
use crate::explain::proof::{NodeId, Premise, Reason, Status, Support};
use crate::program::{Clause, Dual, Goal, Kind, PredId};
use crate::term::Symbol;

const LEFT_OUT: &str = "proof left out";

pub enum Item {
    Node(Visit),
    Line(Words, Vec<Item>),
}

/// A node as it is met on one path.
#[derive(Clone)]
pub struct Visit {
    pub node: NodeId,
    /// Of the variables of its region.
    pub names: Vec<Symbol>,
    /// The bindings that mark out its case.
    pub bindings: Vec<String>,
    /// The disequalities that lines above it have stated.
    pub in_force: Rc<[String]>,
    /// Whether it is undefined, and called under a negation.
    pub negated: bool,
    /// Whether its predicate is that of the node above it.
    pub is_step: bool,
}

impl Visit {
    pub fn new(node: NodeId, names: Vec<Symbol>, bindings: Vec<String>) -> Visit {
        Visit {
            node,
            names,
            bindings,
            in_force: Rc::default(),
            negated: false,
            is_step: false,
        }
    }
}

/// An instance of a clause that explains a node, or a part of the node's region.
struct Setting<'s> {
    visit: &'s Visit,
    own_names: &'s [Symbol],
    instance: &'s Row,
    names: Vec<Symbol>,
    /// How the instance narrows the region.
    bindings: Vec<String>,
}

fn line(tone: Tone, condition: &[String], text: String, below: Vec<Item>) -> Item {
    let words = Words {
        tone,
        condition: condition.join(", "),
        text,
        note: String::new(),
    };
    Item::Line(words, below)
}

fn remark(text: String) -> Item {
    line(Tone::Remark, &[], text, Vec::new())
}

fn others(count: usize) -> Item {
    remark(format!("... and {count} more like these"))
}

fn rest(count: usize) -> Item {
    remark(format!("... and {count} more"))
}

impl Wording<'_, '_> {
    /// The note beside a node's own line, and what comes below it.
    pub fn lines(
        &mut self,
        visit: &Visit,
        reasons: &[Reason],
        layout: Layout,
    ) -> (String, Vec<Item>) {
        let claim = self.derivation.node(visit.node).claim;
        let is_named = self.is_named(claim.predicate);
        let (mut note, mut items) = (String::new(), Vec::new());
        let (is_cut, reasons) = match reasons {
            [sketch @ .., Reason::Cut] => (true, if is_named { sketch } else { &[] }),
            whole => (false, whole),
        };
        for folded in fold::reasons(reasons, layout) {
            let reason = match folded {
                Folded::Shown(reason) => reason,
                Folded::Others(count) => {
                    items.push(others(count));
                    continue;
                }
                Folded::Rest(count) => {
                    items.push(rest(count));
                    continue;
                }
            };
            let (clause, row) = reason.instance().unzip();
            let whole = self.derivation.whole(self.derivation.node(visit.node));
            let setting = self.setting(visit, clause.flatten(), row.unwrap_or(&whole));
            let text = self.heading(reason, &setting);
            let is_blocked = matches!(reason, Reason::Blocked { .. });
            let is_only = reasons.len() == 1 && setting.bindings.is_empty() && !is_blocked;
            let mut below = self.below(reason, &setting, layout);
            // A ground part of a true node speaks for itself.
            let is_part = matches!(reason, Reason::Instance { .. }) && claim.status == Status::True;
            if (!is_named && !matches!(reason, Reason::Gap)) || is_part {
                let condition = [&visit.bindings[..], &setting.bindings].concat();
                below.iter_mut().for_each(|item| item.narrow(&condition));
                items.append(&mut below);
            } else if is_only {
                (note, items) = (text, below);
            } else {
                items.push(line(Tone::Rule, &setting.bindings, text, below));
            }
        }
        match claim.status {
            Status::Undefined if is_cut => note = format!("undefined: {LEFT_OUT}"),
            _ if is_cut && items.is_empty() => note.push_str(LEFT_OUT),
            _ if is_cut => note.push_str("cases left out"),
            Status::False if is_named => {
                let unmatched = self.unmatched(visit, claim.predicate, reasons);
                match reasons.is_empty() {
                    true => note = unmatched.unwrap_or_default(),
                    false => items.extend(unmatched.map(remark)),
                }
            }
            Status::False if reasons.is_empty() && self.is_loop(claim.predicate) => {
                note.push_str("the lists do not match");
            }
            Status::Undefined if note.is_empty() => note.push_str("undefined"),
            Status::Undefined => note.insert_str(0, "undefined: "),
            _ => {}
        }
        (note, items)
    }

    fn setting<'s>(
        &mut self,
        visit: &'s Visit,
        clause: Option<&'s Clause>,
        instance: &'s Row,
    ) -> Setting<'s> {
        let own_names = clause.map_or(&[][..], |clause| &clause.names);
        let names = self.names(instance, &visit.names, own_names);
        let any = Row::any(visit.names.len());
        Setting {
            bindings: self.bindings((&any.args, &visit.names), (&instance.args, &names)),
            visit,
            own_names,
            instance,
            names,
        }
    }

    fn heading(&mut self, reason: &Reason, setting: &Setting) -> String {
        let claim = self.derivation.node(setting.visit.node).claim;
        let is_abducible = matches!(self.context.program[claim.predicate].kind, Kind::Abducible);
        match reason {
            Reason::Fact(span) => format!("fact at {}", self.place(*span)),
            Reason::Assumed => "assumed".to_owned(),
            Reason::Rule { clause, .. } => {
                let kind = match claim.status {
                    Status::False => "dual clause",
                    _ if clause.body == Goal::TRUE => "fact",
                    _ => "rule",
                };
                format!("{kind} at {}", self.place(clause.span))
            }
            Reason::Blocked { clause, .. } => {
                let values = &setting.instance.args[setting.visit.names.len()..];
                let body = self.goal(&clause.body, values, &setting.names, true);
                format!("{} needs {body}", self.place(clause.span))
            }
            Reason::Coherence { .. } => "by coherence, as its explicit negation is true".to_owned(),
            Reason::Instance { .. } => "as an instance of".to_owned(),
            Reason::Cut => LEFT_OUT.to_owned(),
            Reason::Gap if is_abducible => "abducible, and not assumed".to_owned(),
            Reason::Gap => "the edited dual leaves both it and its negation unproved".to_owned(),
        }
    }

    fn below(&mut self, reason: &Reason, setting: &Setting, layout: Layout) -> Vec<Item> {
        let (premises, holds) = match *reason {
            Reason::Rule { ref premises, .. } => (premises, true),
            Reason::Blocked { ref cases, .. } => (cases, false),
            Reason::Coherence { opposite: node, .. } | Reason::Instance { node, .. } => {
                return vec![self.related(node, setting)];
            }
            Reason::Fact(_) | Reason::Assumed | Reason::Gap | Reason::Cut => return Vec::new(),
        };
        let mut premises: Vec<&Premise> = premises.iter().collect();
        let width = setting.visit.names.len();
        if !premises.iter().all(|it| is_assignment(it, width)) {
            premises.retain(|it| !is_assignment(it, width));
        }
        // The equations of a loop over lists are not the author's.
        let predicate = self.derivation.node(setting.visit.node).claim.predicate;
        if matches!(reason, Reason::Rule { .. }) && self.is_loop(predicate) {
            premises.retain(|it| !matches!(it.goal, Goal::Unify(..)));
        }
        let folded = fold::premises(premises, holds, layout).into_iter();
        let item = |folded| match folded {
            Folded::Shown(premise) => self.premise(premise, setting, holds),
            Folded::Others(count) => others(count),
            Folded::Rest(count) => rest(count),
        };
        folded.map(item).collect()
    }

    /// A node about the same arguments, or about more general ones.
    fn related(&mut self, node: NodeId, setting: &Setting) -> Item {
        let own = self.derivation.node(setting.visit.node).region.clone();
        let other = self.derivation.node(node).region.clone();
        let names = match self.derivation.apply(&own.args, setting.instance, 0) == other {
            true => self.names_in(&own.args, setting.instance, 0, &setting.names),
            false => self.names(&other, &[], &[]),
        };
        Item::Node(Visit {
            in_force: Rc::clone(&setting.visit.in_force),
            ..Visit::new(node, names, Vec::new())
        })
    }

    fn premise(&mut self, premise: &Premise, setting: &Setting, holds: bool) -> Item {
        let (visit, mut bindings, own) = (setting.visit, Vec::new(), premise.case.as_ref());
        let own_names = own.map(|case| self.names(case, &visit.names, setting.own_names));
        let (row, names) = (
            own.unwrap_or(setting.instance),
            own_names.as_ref().unwrap_or(&setting.names),
        );
        if own.is_some() {
            bindings = self.bindings((&setting.instance.args, &setting.names), (&row.args, names));
        }
        let width = visit.names.len();
        if let (Support::Node(node), Goal::Literal(literal)) = (premise.support, premise.goal) {
            let is_undefined = self.derivation.node(node).claim.status == Status::Undefined;
            let names = self.names_in(&literal.args, row, width, names);
            return Item::Node(Visit {
                in_force: Rc::clone(&visit.in_force),
                negated: is_undefined && literal.negated,
                is_step: literal.predicate == self.derivation.node(visit.node).claim.predicate,
                ..Visit::new(node, names, bindings)
            });
        }
        let is_negative = match premise.goal {
            Goal::Builtin(call) => call.negated == holds,
            _ => !holds,
        };
        let tone = if is_negative {
            Tone::Negative
        } else {
            Tone::True
        };
        let is_rest = own.is_some_and(|case| case.args == setting.instance.args);
        let (tone, note) = match (premise.support, premise.goal) {
            (_, Goal::Undefined) => (Tone::Undefined, "neither true nor false"),
            (Support::Undefined, _) => (Tone::Undefined, "also undefined"),
            (Support::NotFalse, _) => (Tone::Undefined, "not false"),
            _ if self.derivation.is_cyclic(premise.goal, row, width) => {
                (tone, "by the occurs check")
            }
            _ if is_rest => (tone, "in all other cases"),
            (_, Goal::Dif { .. }) if !holds => (tone, "so the disequality fails"),
            _ => (tone, ""),
        };
        let words = Words {
            tone,
            condition: bindings.join(", "),
            text: self.goal(premise.goal, &row.args[width..], names, holds),
            note: note.to_owned(),
        };
        Item::Line(words, Vec::new())
    }

    /// What there is to say about the clauses whose heads miss a false node, or a part of it.
    fn unmatched(&mut self, visit: &Visit, id: PredId, reasons: &[Reason]) -> Option<String> {
        let predicate = &self.context.program[id];
        let any = Row::any(visit.names.len()).args;
        let is_total = |reason: &&Reason| {
            reason
                .instance()
                .is_some_and(|it| it.1.args.starts_with(&any))
        };
        let blocked = reasons
            .iter()
            .filter(|it| matches!(it, Reason::Blocked { .. }));
        let other = match (reasons.is_empty(), blocked.clone().count()) {
            _ if matches!(predicate.dual, Dual::Written(_)) => return None,
            (true, _) => "",
            (false, 0) => return None,
            _ if predicate.rules.len() <= blocked.filter(is_total).count() => {
                return (!predicate.facts.is_empty()).then(|| "no fact matches".to_owned());
            }
            _ => "other ",
        };
        Some(match predicate.kind {
            Kind::Revisable => "revisable, and false by default".to_owned(),
            _ if !predicate.has_clauses() => {
                format!(
                    "{} has no clauses",
                    predicate.signature.indicator(self.store())
                )
            }
            _ if predicate.rules.is_empty() => "no fact matches".to_owned(),
            _ => match self.derivation.cyclic_head(visit.node) {
                Some(span) => format!(
                    "no {other}head matches: the one at {} fails the occurs check",
                    self.place(span)
                ),
                None => format!("no {other}head matches"),
            },
        })
    }
}

/// The case in which `X is E` fails because the rule's own `X` is anything else. It goes without
/// saying. The first `width` columns of a case are the variables of the goal above.
fn is_assignment(premise: &Premise, width: usize) -> bool {
    let (Goal::Builtin(call), Some(case)) = (premise.goal, &premise.case) else {
        return false;
    };
    let (outer, own) = case.args.split_at(width);
    let mut values = call
        .args
        .iter()
        .filter_map(|arg| Some(own[arg.as_var()?.index()]));
    call.builtin.solutions == Solutions::One
        && !call.negated
        && values.any(|value| value.as_var().is_some() && !outer.contains(&value))
}

impl Item {
    /// Puts more bindings before those of its own case.
    fn narrow(&mut self, bindings: &[String]) {
        // A long list would otherwise pass all its bindings down.
        let bindings = &bindings[..bindings.len().min(8)];
        match self {
            _ if bindings.is_empty() => {}
            Item::Node(visit) => drop(visit.bindings.splice(..0, bindings.iter().cloned())),
            Item::Line(words, _) if words.condition.is_empty() => {
                words.condition = bindings.join(", ")
            }
            Item::Line(words, _) => words.condition.insert_str(0, &(bindings.join(", ") + ", ")),
        }
    }
}
