//! Ctrl-C and its relatives.

use rplan_base::{Budget, Limits, Stop};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::exit::{Failure, Result};

/// A budget that signals end too: SIGINT and SIGTERM interrupt it, and SIGXCPU is out of time.
///
/// Those signals no longer end the process, so the caller must watch the budget.
pub(crate) fn budget(limits: Limits) -> Result<Budget> {
    let budget = Budget::new(limits);
    let stopped = budget.clone();
    let listen = |mut signals: Signals| {
        std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
            // Once SIGXFSZ is caught, a write past `ulimit -f` fails like any other.
            for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
                stopped.stop(if signal == SIGXCPU { Stop::OutOfTime } else { Stop::Interrupted });
            }
        })
    };
    match Signals::new([SIGINT, SIGTERM, SIGXCPU, SIGXFSZ]).and_then(listen) {
        Ok(_) => Ok(budget),
        Err(error) => Err(Failure::usage(format_args!("cannot listen for signals: {error}"))),
    }
}
