//! The explanations found so far, and the test of whether one merely extends others.

use std::collections::VecDeque;
use std::rc::Rc;

use super::conjunction::{Conjunction, Literal};
use super::explanation::Explanation;
use super::ground::{Claim, Graph};
use crate::budget::Limit;
use crate::constraint::{Heads, Relation, Row, Solver};

/// What an explanation assumes for the query's sake.
#[derive(Clone)]
pub struct Outline {
    /// The values of the parameters, and those of the query's variables alone.
    pub region: Conjunction,
    pub values: Row,
    /// Sorted.
    pub ground: Vec<Claim>,
    /// Current denials of one literal.
    pub open: Vec<Rc<Conjunction>>,
}

pub struct Archive {
    outlines: Vec<Outline>,
    /// The query's values in each outline.
    index: Heads,
    /// The explanations that a later one may yet replace, each with the number of its outline.
    held: VecDeque<(usize, Explanation)>,
    pub released: VecDeque<Explanation>,
    /// Whether an explanation is divided where only some of its instances need a hypothesis.
    pub wants_minimal: bool,
}

impl Archive {
    pub fn new(arity: usize) -> Archive {
        Archive {
            outlines: Vec::new(),
            index: Heads::new(arity),
            held: VecDeque::new(),
            released: VecDeque::new(),
            wants_minimal: false,
        }
    }

    pub fn hold(&mut self, outline: Outline, explanation: Explanation) {
        self.held.push_back((self.outlines.len(), explanation));
        self.index.push(&outline.values.args);
        self.outlines.push(outline);
    }

    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Releases the held explanations, but for those that extend a later one.
    pub fn release(&mut self, solver: &mut Solver, graph: &Graph) -> Result<(), Limit> {
        for (number, explanation) in std::mem::take(&mut self.held) {
            let outline = &self.outlines[number];
            let later = self.index.candidates(&outline.values.args, number + 1);
            if !outline.is_implied(solver, graph, later.iter().map(|&it| &self.outlines[it]))? {
                self.released.push_back(explanation);
            }
        }
        Ok(())
    }

    /// Releases the explanation that has waited longest if it passes the test, and else sends it
    /// to the back.
    pub fn release_one_if(
        &mut self,
        test: impl FnOnce(&Explanation) -> Result<bool, Limit>,
    ) -> Result<(), Limit> {
        if let Some((number, explanation)) = self.held.pop_front() {
            match test(&explanation)? {
                true => self.released.push_back(explanation),
                false => self.held.push_back((number, explanation)),
            }
        }
        Ok(())
    }

    /// Releases all that is held, when there is no time left to compare.
    pub fn release_all(&mut self) {
        let held = self.held.drain(..).map(|(_, explanation)| explanation);
        self.released.extend(held);
    }

    /// Whether each instance has an explanation here that assumes no more.
    pub fn implies(
        &mut self,
        solver: &mut Solver,
        graph: &Graph,
        outline: &Outline,
    ) -> Result<bool, Limit> {
        let rivals = self.index.candidates(&outline.values.args, 0);
        outline.is_implied(solver, graph, rivals.iter().map(|&it| &self.outlines[it]))
    }

    /// Whether each of these instances of the query has an explanation here.
    pub fn explains(&mut self, solver: &mut Solver, values: &Row) -> Result<bool, Limit> {
        let found = self.index.candidates(&values.args, 0);
        solver.is_within(
            values,
            found.iter().map(|&it| self.outlines[it].values.clone()),
        )
    }
}

impl Outline {
    /// Takes out the open hypotheses that other values of the existential variables make
    /// needless, as in `h(X), h(_A)`.
    pub fn condense(
        &mut self,
        solver: &mut Solver,
        graph: &Graph,
    ) -> Result<Vec<Rc<Conjunction>>, Limit> {
        let (mut needless, in_values) = (Vec::new(), solver.store.var_count_of(&self.values.args));
        if solver.store.var_count_of(self.region.context()) == in_values {
            return Ok(needless);
        }
        for at in (0..self.open.len()).rev() {
            let mut smaller = self.clone();
            let hypothesis = smaller.open.remove(at);
            if solver.store.var_count_of(hypothesis.literal(0).args) > in_values
                && smaller.is_implied(solver, graph, [&*self])?
            {
                needless.push(hypothesis);
                *self = smaller;
            }
        }
        Ok(needless)
    }

    /// The values of the parameters for which some hypothesis is needless, where others need it.
    /// In `h(a), h(_A), _A \= X` the second is needless unless `X = a`.
    pub fn part_with_needless(
        mut self,
        solver: &mut Solver,
        graph: &Graph,
    ) -> Result<Option<Row>, Limit> {
        self.condense(solver, graph)?;
        let in_values = solver.store.var_count_of(&self.values.args);
        for at in (0..self.open.len()).rev() {
            let mut smaller = self.clone();
            let hypothesis = smaller.open.remove(at);
            if solver.store.var_count_of(hypothesis.literal(0).args) > in_values
                && let Some(part) = smaller.extending(solver, graph, &self)?.pop()
            {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// Whether each instance assumes all that some instance of one of the `rivals` does.
    fn is_implied<'r>(
        &self,
        solver: &mut Solver,
        graph: &Graph,
        rivals: impl IntoIterator<Item = &'r Outline>,
    ) -> Result<bool, Limit> {
        let mut implied = Vec::new();
        for rival in rivals {
            solver.meter.tick()?;
            implied.extend(self.extending(solver, graph, rival)?);
        }
        solver.is_within(&self.region.row, implied)
    }

    /// Values of the parameters for which this assumes all that some instance of `rival` does.
    fn extending(
        &self,
        solver: &mut Solver,
        graph: &Graph,
        rival: &Outline,
    ) -> Result<Vec<Row>, Limit> {
        let mut lacking = (rival.ground.iter()).filter(|it| self.ground.binary_search(it).is_err());
        if self.open.is_empty() && lacking.next().is_some() {
            return Ok(Vec::new());
        }
        // Each pair is the rival's parameters, followed by this one's.
        let (own, theirs) = (self.region.context(), rival.region.context());
        let shared = (&rival.region, &theirs[..self.values.args.len()]);
        let pair = self.region.join(solver, own, shared, |draft, base, other| {
            draft.context(theirs, other).context(own, base)
        });
        let mut pairs = Vec::from_iter(pair);
        let own_columns = theirs.len()..theirs.len() + own.len();
        let ground =
            lacking.map(|claim| Conjunction::unit(solver, graph.literal(claim.opposite())));
        let ground: Vec<Conjunction> = ground.collect();
        for hypothesis in ground.iter().chain(rival.open.iter().map(Rc::as_ref)) {
            let (mut assumed, mut kept) = (
                self.denied(solver, graph, hypothesis.literal(0)),
                Vec::new(),
            );
            for pair in &pairs {
                kept.extend(keep_assuming(
                    solver,
                    pair,
                    own_columns.start,
                    hypothesis,
                    &mut assumed,
                )?);
            }
            // A pair that fits only special values is no use alone, and there can be very many.
            let is_general = |pair: &Conjunction| {
                solver.project(pair.row.borrow(), own_columns.clone()).args == self.region.row.args
            };
            pairs = kept.into_iter().filter(is_general).collect();
            if pairs.is_empty() {
                break;
            }
        }
        let parts = pairs
            .iter()
            .map(|pair| solver.project(pair.row.borrow(), own_columns.clone()));
        Ok(parts.collect())
    }

    /// The parameters and arguments for which a literal like this one is assumed false.
    fn denied(&self, solver: &mut Solver, graph: &Graph, like: Literal) -> Relation {
        let params = self.region.context();
        let ground = self.ground.iter().map(|it| graph.literal(it.opposite()));
        let ground = ground
            .filter(|it| it.may_equal(like))
            .map(|it| Row::of(&[params, it.args].concat()));
        let open = self.open.iter().filter(|it| it.literal(0).may_equal(like));
        let rows = ground.chain(open.map(|denial| denial.instances(solver, 0)));
        Relation::of(params.len() + like.args.len(), rows)
    }
}

/// The part of a pair in which every instance of the rival's hypothesis is `assumed`. The rival's
/// parameters end at `middle`.
fn keep_assuming(
    solver: &mut Solver,
    pair: &Conjunction,
    middle: usize,
    hypothesis: &Conjunction,
    assumed: &mut Relation,
) -> Result<Vec<Conjunction>, Limit> {
    let (both, params) = (pair.context(), (hypothesis, hypothesis.context()));
    let needed = pair.join(solver, both, params, |draft, own, theirs| {
        draft
            .context(both, own)
            .context(hypothesis.literal(0).args, theirs)
    });
    let is_one_atom = hypothesis.is_determined(solver.store, hypothesis.literal(0).args);
    if let Some(Conjunction { row, .. }) = needed.as_ref().filter(|_| is_one_atom) {
        // These parts may overlap. Disjoint ones would single out special values, which are dropped.
        let parts =
            solver.intersect(row.borrow(), middle..row.args.len(), assumed, assumed.all())?;
        let parts = parts
            .iter()
            .map(|it| solver.project(it.borrow(), 0..both.len()));
        return Ok(parts.map(Conjunction::empty).collect());
    }
    let mut lacking = Vec::new();
    if let Some(Conjunction { row, .. }) = needed {
        for part in solver.subtract(row.borrow(), middle..row.args.len(), assumed, assumed.all())? {
            lacking.push(solver.project(part.borrow(), 0..both.len()));
        }
    }
    let kept = solver.outside(&pair.row, 0..both.len(), lacking)?;
    Ok(kept.into_iter().map(Conjunction::empty).collect())
}
