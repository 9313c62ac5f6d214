//! Answering one query at the top level.

use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::Result;

use super::Session;
use super::dialogue::Wish;
use super::why::Last;
use crate::answer::{Answer, Event, Halt, Stream};
use crate::cli::input::fail;
use crate::cli::limits::Limits;
use crate::cli::{Status, console};
use crate::engine::Options;
use crate::syntax::write_full_stop;

/// How many answers a pipe gets for the query, and again for each `;` line.
const PAGE: usize = 100;
/// How many of the search's pauses an answer is held back, to learn whether it is the last.
const LOOKAHEAD: usize = 8;

type Found = Result<Option<Answer>, Halt>;

impl Session {
    pub(super) fn answer(&mut self, goal: &str) -> Result<Status> {
        let mut loaded = self.loaded.clone();
        let query = self.reporter.admit(loaded.query(goal), &mut loaded)?;
        let options = Options {
            budget: self.start_budget()?,
            record: false,
        };
        self.last = None;
        let stream = Stream::answering(&mut loaded, query.clone(), options);
        let mut stream = stream.map_err(|(error, sources)| fail(&error, sources))?;
        let mut given = None;
        let halt = self.give_answers(&mut stream, &mut given)?;
        let solution = given.map(|answer| stream.solution(&answer));
        let has_result = solution.is_some() || halt.is_none();
        // The terminal has echoed `^C`.
        if self.dialogue.is_interactive() && self.interrupt.load(Ordering::Relaxed) {
            console::lock().print("\n");
        }
        let status = conclude(halt, &stream, self.limits);
        let work = stream.engine.solver.meter.work();
        drop(stream);
        self.last = has_result.then_some(Last {
            loaded,
            query,
            solution,
            work,
        });
        status
    }

    /// Returns what halted the search, if anything did.
    fn give_answers(
        &mut self,
        stream: &mut Stream,
        last: &mut Option<Answer>,
    ) -> Result<Option<Halt>> {
        let mut asks = self.dialogue.is_interactive();
        let (mut given, mut ahead) = (0, None);
        loop {
            let answer = match ahead.take().unwrap_or_else(|| stream.next_answer()) {
                Ok(Some(answer)) => answer,
                Err(halt) => return Ok(Some(halt)),
                Ok(None) if given == 0 => return say("false.\n"),
                Ok(None) if asks => return say("% no more answers\n"),
                Ok(None) => return Ok(None),
            };
            given += 1;
            let mut line = String::new();
            let printer = stream.printer(&answer);
            printer.goals(&mut line);
            let note = printer.note();
            *last = Some(answer);
            ahead = look_ahead(stream);
            let is_last = matches!(ahead, Some(Ok(None)));
            let mut wish = Wish::Next;
            let mut shown = 0;
            if asks && !is_last {
                console::lock().print(&line);
                shown = line.len();
                wish = self.ask(stream)?;
            }
            match shown > 0 && wish != Wish::Stop {
                true => line.push_str(" ;"),
                false => write_full_stop(&mut line),
            }
            line.extend([note, "\n"]);
            console::lock().print(&line[shown..]);
            console::lock().flush();
            asks &= wish != Wish::All;
            if is_last || wish == Wish::Stop {
                return Ok(None);
            }
            let ends_page = !self.dialogue.is_interactive() && given % PAGE == 0;
            if ends_page && self.ask(stream)? == Wish::Stop {
                return say("% there may be more answers; a line with `;` asks for them\n");
            }
        }
    }

    /// The wait for a key does not count against the time limit.
    fn ask(&mut self, stream: &mut Stream) -> Result<Wish> {
        let start = Instant::now();
        let wish = self.dialogue.ask()?;
        stream.engine.solver.meter.postpone(start.elapsed());
        Ok(wish)
    }
}

fn conclude(halt: Option<Halt>, stream: &Stream, limits: Limits) -> Result<Status> {
    match halt {
        None => Ok(Status::Success),
        Some(Halt::Error(error)) => Err(fail(&error, stream.sources).into()),
        Some(Halt::Limit(limit)) => {
            let explanation = limits.explain(limit, stream.fastest_growing().as_deref());
            console::lock().report(&explanation, stream.sources);
            Ok(Status::Limit)
        }
    }
}

fn say(text: &str) -> Result<Option<Halt>> {
    console::lock().print(text);
    Ok(None)
}

fn look_ahead(stream: &mut Stream) -> Option<Found> {
    (0..LOOKAHEAD).find_map(|_| match stream.step() {
        Ok(Event::Working) => None,
        Ok(Event::Answer(answer)) => Some(Ok(Some(answer))),
        Ok(Event::Complete) => Some(Ok(None)),
        Err(halt) => Some(Err(halt)),
    })
}
