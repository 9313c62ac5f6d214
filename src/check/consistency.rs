//! Asks the engine for the instances of each integrity rule's body, and of each `p, -p`.

use std::time::{Duration, Instant};

use super::questions::{Subject, questions};
use crate::answer::{Halt, Printer, Stream};
use crate::budget::{Budget, Limit};
use crate::engine::{Options, Truth};
use crate::explain::{self, Context, Document, Explainer, Extent, Style};
use crate::load::Loaded;
use crate::program::Query;
use crate::syntax::{Diagnostic, write_atom};

pub enum Ending {
    Complete,
    /// There are further true instances than were asked for.
    More,
    Limit(Limit),
    Error(Diagnostic),
    /// The subject depends on a goal without a dual, so it was not examined.
    Impure,
}

impl From<Halt> for Ending {
    fn from(halt: Halt) -> Ending {
        match halt {
            Halt::Limit(limit) => Ending::Limit(limit),
            Halt::Error(error) => Ending::Error(error),
        }
    }
}

pub struct Finding {
    pub subject: Subject,
    /// The instances that are true, and so are faults.
    pub instances: Vec<Instance>,
    /// The instances of an integrity rule's body that are undefined.
    pub undefined: Vec<Instance>,
    pub ending: Ending,
}

pub struct Instance {
    /// One line, or with a proof several.
    pub text: String,
    /// The fields of the answer's JSON record.
    pub json_fields: String,
}

/// What is wanted of each search.
#[derive(Clone, Copy)]
pub struct Request {
    /// At most this many true instances, and as many undefined ones.
    pub most: usize,
    pub proofs: Option<Notation>,
    pub extent: Extent,
}

#[derive(Clone, Copy)]
pub enum Notation {
    Text,
    Json,
}

/// Searches for the instances of each of the [`questions`].
pub fn examine(loaded: &mut Loaded, budget: &Budget, request: Request) -> Vec<Finding> {
    let questions = questions(loaded);
    let unasked = |(subject, query): &(Subject, Option<Query>)| Finding {
        subject: *subject,
        instances: Vec::new(),
        undefined: Vec::new(),
        ending: query
            .as_ref()
            .map_or(Ending::Impure, |_| Ending::Limit(Limit::Time)),
    };
    let mut findings: Vec<Finding> = questions.iter().map(unasked).collect();
    // Each search gets an equal share of the time that is left, so that an endless one does not
    // starve the rest. The second round hands out what the quick ones did not use.
    let mut shares = vec![Duration::ZERO; findings.len()];
    let own_terms = loaded.store.clone();
    for _ in 0..2 {
        let is_open = |&index: &usize| matches!(findings[index].ending, Ending::Limit(Limit::Time));
        let open: Vec<usize> = (0..findings.len()).filter(is_open).collect();
        for (asked, &index) in open.iter().enumerate() {
            let now = Instant::now();
            let left = budget
                .deadline
                .map_or(Duration::MAX, |it| it.saturating_duration_since(now));
            let share = left / (open.len() - asked) as u32;
            if let (subject, Some(query)) = &questions[index]
                && share > shares[index]
            {
                shares[index] = share;
                let deadline = budget.deadline.map(|_| now + share);
                let budget = Budget {
                    deadline,
                    ..budget.clone()
                };
                findings[index] = search(loaded, *subject, query.clone(), budget, request);
                // The terms of a search that was stopped would count against the next one's memory.
                if let Ending::Limit(_) = findings[index].ending {
                    loaded.store = own_terms.clone();
                }
            }
        }
    }
    findings
}

fn search(
    loaded: &mut Loaded,
    subject: Subject,
    query: Query,
    budget: Budget,
    Request {
        most,
        proofs,
        extent,
    }: Request,
) -> Finding {
    let program = &loaded.program;
    // With abducibles, an undefined body only says that the rule constrains the hypotheses.
    let is_abductive = program.has_abducibles();
    let name = match subject {
        Subject::IntegrityRule(_) => None,
        Subject::Contradiction(id) => {
            Some(loaded.store.name(program[id].signature.name).to_owned())
        }
    };
    let (mut instances, mut undefined) = (Vec::new(), Vec::new());
    let options = Options {
        budget,
        record: false,
    };
    let mut stream = Stream::new(loaded, query.clone(), options);
    let mut explainer = Explainer::new(Context::of(&stream), query, extent);
    let ending = loop {
        let answer = match stream.next_answer() {
            Ok(Some(answer)) => answer,
            Ok(None) => break Ending::Complete,
            Err(halt) => break halt.into(),
        };
        let list = match answer.truth {
            Truth::True if instances.len() == most => break Ending::More,
            Truth::True => &mut instances,
            Truth::Undefined if is_abductive || name.is_some() || undefined.len() == most => {
                continue;
            }
            Truth::Undefined => &mut undefined,
        };
        let mut instance = Instance::new(&stream.printer(&answer), name.as_deref());
        if let Some(notation) = proofs {
            let solution = stream.solution(&answer);
            let finding = explain::Finding::new(&mut stream.engine.solver, Some(&solution));
            instance.add_proof(&mut explainer, finding, notation);
        }
        list.push(instance);
    };
    Finding {
        subject,
        instances,
        undefined,
        ending,
    }
}

impl Instance {
    fn add_proof(
        &mut self,
        explainer: &mut Explainer,
        finding: explain::Finding,
        notation: Notation,
    ) {
        match notation {
            Notation::Json => self.json_fields += &explainer.json_fields(finding),
            Notation::Text => {
                let mut document = Document::new(Style::Tree);
                let outline = explainer.outline(finding, document.layout());
                self.text =
                    document.begin_entry(&self.text) + &document.entry(&self.text, &outline);
            }
        }
    }

    /// With the `name` of a contradictory predicate, the text is the goal `p(a), -p(a).`
    fn new(printer: &Printer, name: Option<&str>) -> Instance {
        let (mut text, mut json_fields) = (String::new(), String::new());
        printer.json_fields(&mut json_fields);
        let Some(name) = name else {
            printer.text(&mut text);
            return Instance { text, json_fields };
        };
        let mut atom = String::new();
        write_atom(&mut atom, name);
        let args: Vec<String> = printer.bindings().map(|(_, value)| value).collect();
        if !args.is_empty() {
            atom = format!("{atom}({})", args.join(", "));
        }
        let gap = if atom.starts_with(char::is_alphabetic) {
            ""
        } else {
            " "
        };
        text = format!("{atom}, -{gap}{atom}");
        printer.constraints(&mut text, 0);
        text.push('.');
        Instance { text, json_fields }
    }
}

impl Finding {
    /// An undefined body, a subject that could not be examined, or an error on the way.
    pub fn diagnostics(&self, loaded: &Loaded) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        if let (Subject::IntegrityRule(span), [first, rest @ ..]) =
            (self.subject, &self.undefined[..])
        {
            let instance = (first.text.lines().next().unwrap_or_default())
                .trim_end_matches("undefined.")
                .trim_end_matches(", ");
            let label = match (instance, rest.len()) {
                ("", _) => String::new(),
                (_, 0) => format!("for {instance}"),
                _ => format!("for {instance}, among others"),
            };
            diagnostics.push(
                Diagnostic::warning("the body of this integrity rule is undefined").at(span, label),
            );
        }
        match (&self.ending, self.subject) {
            (Ending::Error(error), _) => diagnostics.push(error.clone()),
            (Ending::Impure, Subject::IntegrityRule(span)) => {
                let message = "this integrity rule is not tested, because `false/0` is impure";
                diagnostics.push(Diagnostic::warning(message).at(span, ""));
            }
            (Ending::Impure, Subject::Contradiction(id)) => {
                let name = loaded.program[id].signature.indicator(&loaded.store);
                let message =
                    format!("`{name}` is not tested for contradictions, because it is impure");
                diagnostics.push(Diagnostic::warning(message));
            }
            _ => {}
        }
        diagnostics
    }

    pub fn is_undecided(&self) -> bool {
        !matches!(self.ending, Ending::Complete | Ending::More)
    }
}
