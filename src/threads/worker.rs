//! A thread that takes orders, and whose failure or panic comes back as an error.

use std::thread::{Builder, JoinHandle};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender, unbounded};

pub struct Worker<Order, Left = ()> {
    name: &'static str,
    orders: Sender<Order>,
    thread: JoinHandle<Result<Left>>,
}

impl<Order: Send + 'static, Left: Send + 'static> Worker<Order, Left> {
    /// `work` must return soon after its channel of orders is disconnected.
    pub fn start(
        name: &'static str,
        work: impl FnOnce(Receiver<Order>) -> Result<Left> + Send + 'static,
    ) -> Result<Self> {
        let (orders, receiver) = unbounded();
        let thread = Builder::new()
            .name(name.to_owned())
            .spawn(move || work(receiver))?;
        Ok(Self {
            name,
            orders,
            thread,
        })
    }

    /// A thread that has ended ignores it; [`Worker::stop`] tells why it did.
    pub fn order(&self, order: Order) {
        drop(self.orders.send(order));
    }

    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn stop(self) -> Result<Left> {
        drop(self.orders);
        let crashed = |_| anyhow!("The {} thread failed.", self.name);
        self.thread.join().map_err(crashed)?
    }
}

/// Puts the calling thread far behind the camera, the crowd and the picture, without starving it.
pub fn yield_to_the_table() {
    #[cfg(target_os = "linux")]
    // SAFETY: plain numbers go in; on Linux, process 0 means the calling thread alone.
    unsafe {
        libc::setpriority(libc::PRIO_PROCESS, 0, 12);
    }
}
