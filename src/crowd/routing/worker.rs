//! The thread that works out routes while the crowd walks on.

use std::sync::{Arc, Weak};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded, unbounded};

use super::plan::{Request, Routes};

struct Job {
    request: Request,
    reply: Sender<Routes>,
    /// Dead once the [`Ticket`] is dropped.
    wanted: Weak<()>,
}

/// The thread ends when this is dropped.
pub struct Worker {
    jobs: Sender<Job>,
}

/// Dropping it calls the work off.
pub struct Ticket {
    reply: Receiver<Routes>,
    _wanted: Arc<()>,
}

impl Worker {
    pub fn start() -> Result<Self> {
        let (jobs, inbox) = unbounded::<Job>();
        let work = move || {
            for job in inbox {
                if let Some(routes) = job.request.plan_alone(|| job.wanted.strong_count() > 0) {
                    job.reply.send(routes).ok();
                }
            }
        };
        let thread = std::thread::Builder::new().name("routes".into());
        thread
            .spawn(move || {
                crate::threads::yield_to_the_table();
                work();
            })
            .context("Cannot start the thread for routes; close other programs")?;
        Ok(Self { jobs })
    }

    pub fn ask(&self, request: Request) -> Ticket {
        let ((reply, answer), wanted) = (bounded(1), Arc::new(()));
        // If the thread has died, the ticket finds out.
        self.jobs
            .send(Job {
                request,
                reply,
                wanted: Arc::downgrade(&wanted),
            })
            .ok();
        Ticket {
            reply: answer,
            _wanted: wanted,
        }
    }
}

impl Ticket {
    pub fn ready(&self) -> Option<Routes> {
        match self.reply.try_recv() {
            Ok(routes) => Some(routes),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => panic!("the thread for routes has died"),
        }
    }
}
