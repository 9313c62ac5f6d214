//! Standard output and standard error, which the main thread and the watchdog share.
//!
//! Results are buffered, because a write for each of a million answers would cost more than finding
//! them. The watchdog flushes the buffer many times a second, so none waits long.

use std::io::{ErrorKind, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Status, stall};
use crate::syntax::{Diagnostic, Sources};

const BUFFER_SIZE: usize = 64 << 10;
/// A pipe takes a write of up to this many bytes whole or not at all.
const ATOMIC_WRITE: usize = 4096;
const ERASE_LINE: &str = "\r\x1b[K";

static CONSOLE: Mutex<Console> = Mutex::new(Console {
    pending: String::new(),
    held: String::new(),
    shows_progress: false,
    status_if_unread: Status::Success,
    epilogue: "",
});

pub struct Console {
    pending: String,
    /// A result that waits for its proof, and is printed without if the run is cut short.
    pub held: String,
    shows_progress: bool,
    /// The exit status, should the reader of standard output go away now.
    pub status_if_unread: Status,
    /// What standard output must end with.
    pub epilogue: &'static str,
}

pub fn lock() -> MutexGuard<'static, Console> {
    CONSOLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    pub fn print(&mut self, text: &str) {
        if self.pending.len() + text.len() <= BUFFER_SIZE {
            return self.pending.push_str(text);
        }
        self.flush();
        self.write(text);
    }

    pub fn flush(&mut self) {
        if !self.pending.is_empty() {
            let pending = std::mem::take(&mut self.pending);
            self.write(&pending);
        }
    }

    /// Ends the process if the text cannot be delivered, since all further work would be lost too.
    fn write(&mut self, text: &str) {
        self.erase_progress();
        match stall::writing(|| write_lines(text.as_bytes())) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                std::process::exit(self.status_if_unread as i32);
            }
            Err(error) => {
                write_error(&format!("error: cannot write the output: {error}\n"));
                std::process::exit(Status::Error as i32);
            }
        }
    }

    /// Writes to standard error, after all results so far.
    pub fn remark(&mut self, text: &str) {
        self.flush();
        self.erase_progress();
        write_error(text);
    }

    pub fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        let choice = anstream::AutoStream::choice(&std::io::stderr());
        self.remark(&diagnostic.render(sources, choice != anstream::ColorChoice::Never));
    }

    /// Shows a line on the terminal until anything else is written.
    pub fn show_progress(&mut self, line: &str) {
        let width = usize::from(console::Term::stderr().size().1);
        let line = console::truncate_str(line, width - 1, "…");
        write_error(&format!("{ERASE_LINE}{line}"));
        self.shows_progress = true;
    }

    pub fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            write_error(ERASE_LINE);
        }
    }

    /// Ends the process while no other thread can print.
    pub fn exit(&mut self, status: Status) -> ! {
        self.status_if_unread = status;
        self.print(self.epilogue);
        self.flush();
        self.erase_progress();
        std::process::exit(status as i32)
    }
}

/// Writes whole lines at a time, so that a run that ends during a write leaves no half answer.
fn write_lines(mut text: &[u8]) -> std::io::Result<()> {
    let mut out = std::io::stdout().lock();
    let is_newline = |&byte: &u8| byte == b'\n';
    while text.len() > ATOMIC_WRITE {
        let end = text[..ATOMIC_WRITE].iter().rposition(is_newline);
        let Some(end) = end.or_else(|| text.iter().position(is_newline)) else {
            break;
        };
        out.write_all(&text[..=end])?;
        text = &text[end + 1..];
    }
    out.write_all(text)?;
    out.flush()
}

fn write_error(text: &str) {
    // There is nowhere left to report a failure to.
    let _ = stall::writing(|| std::io::stderr().write_all(text.as_bytes()));
}

/// Whether standard output is a pipe that nobody reads any more.
#[cfg(unix)]
pub fn is_unread() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdout = std::io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && (watched[0].revents()).intersects(PollFlags::ERR | PollFlags::HUP)
}

#[cfg(not(unix))]
pub fn is_unread() -> bool {
    false
}
