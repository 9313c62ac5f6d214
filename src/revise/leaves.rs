//! The revisable literals on which the proof of a contradiction rests.

use rustc_hash::FxHashSet;

use super::skolem::SkolemTerms;
use crate::answer::Stream;
use crate::budget::Limit;
use crate::constraint::{Row, Terms};
use crate::explain::{
    Application, Cache, Claim, Derivation, Node, NodeId, Reason, Status, Support, apply,
};
use crate::load::Loaded;
use crate::program::{Goal, Kind, PredId, Span};

/// A revisable predicate, and the goal by which a proof has reached it.
#[derive(Clone, Copy)]
pub struct Source {
    pub predicate: PredId,
    pub span: Span,
}

/// The proof stands under every finite set that has `revised` and no instance of `assumed`.
#[derive(Default)]
pub struct Leaves {
    /// The atoms that it takes as true.
    pub revised: Vec<(PredId, Terms)>,
    /// The atoms that it takes as false, for all values of their variables.
    pub assumed: Vec<(Source, Terms)>,
    /// An atom that it takes as false, for which any of infinitely many others would do as well.
    pub unbounded: Option<Source>,
}

impl Leaves {
    /// Whether no further atom can take the proof away.
    pub fn is_final(&self) -> bool {
        self.assumed.is_empty() && self.unbounded.is_none()
    }
}

pub struct Reader {
    /// For each predicate, whether a revision can change it.
    is_affected: Vec<bool>,
    skolem: SkolemTerms,
}

impl Reader {
    pub fn new(loaded: &mut Loaded) -> Reader {
        let program = &loaded.program;
        Reader {
            is_affected: program.dependents(|id| matches!(program[id].kind, Kind::Revisable)),
            skolem: SkolemTerms::new(&mut loaded.store),
        }
    }

    /// Walks the proof of one instance of a true answer.
    pub fn read(
        &self,
        stream: &mut Stream,
        cache: &mut Cache,
        answer: Row,
    ) -> Result<Leaves, Limit> {
        let region = self.skolem.choose(&mut stream.engine.solver, &answer, 0);
        let claim = Claim {
            predicate: stream.query.predicate,
            status: Status::True,
        };
        let mut proof = Derivation::new(&mut stream.engine, stream.program, cache);
        let mut todo = vec![(proof.root(Node { claim, region }), Span::default())];
        let (mut leaves, mut seen) = (Leaves::default(), FxHashSet::default());
        while let Some((id, span)) = todo.pop() {
            let Claim { predicate, status } = proof.node(id).claim;
            if !self.is_affected[predicate.index()] || !seen.insert(id) {
                continue;
            }
            if let Kind::Revisable = stream.program[predicate].kind {
                let (source, args) = (Source { predicate, span }, &proof.node(id).region.args);
                if status == Status::True {
                    leaves.revised.push((predicate, args.clone()));
                } else if self
                    .skolem
                    .occur_in(proof.records.engine.solver.store, args)
                {
                    leaves.unbounded.get_or_insert(source);
                } else {
                    leaves.assumed.push((source, args.clone()));
                }
            }
            let first = todo.len();
            for reason in proof.reasons(id)? {
                todo.extend(reason.related().map(|node| (node, span)));
                self.add_premises(&mut proof, id, &reason, &mut todo);
            }
            todo[first..].reverse();
        }
        Ok(leaves)
    }

    fn add_premises(
        &self,
        proof: &mut Derivation,
        id: NodeId,
        reason: &Reason,
        todo: &mut Vec<(NodeId, Span)>,
    ) {
        let (claim, width) = (proof.node(id).claim, proof.whole(id).args.len());
        let chosen = match (reason, claim.status) {
            (Reason::Rule(Application { instance, .. }), Status::True)
                if !instance.borrow().is_ground() =>
            {
                Some(self.skolem.choose(proof.solver(), instance, width))
            }
            _ => None,
        };
        for premise in reason.premises() {
            let (Goal::Literal(literal), Support::Node(mut node)) = (premise.goal, premise.support)
            else {
                continue;
            };
            if let (Some(instance), None) = (&chosen, &premise.case) {
                let claim = proof.node(node).claim;
                let region = apply(proof.solver(), &literal.args, instance, width);
                node = proof.root(Node { claim, region });
            }
            todo.push((node, literal.span));
        }
    }
}
