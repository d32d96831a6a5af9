//! A channel on which the newest value wins, so that nobody ever works through a queue of stale ones.

use crossbeam_channel::{Receiver, Sender, TrySendError, bounded};

pub struct NewestSender<T> {
    sender: Sender<T>,
    /// To take back a value that nobody has picked up.
    stale: Receiver<T>,
}

pub fn newest<T>() -> (NewestSender<T>, Receiver<T>) {
    let (sender, receiver) = bounded(1);
    (
        NewestSender {
            sender,
            stale: receiver.clone(),
        },
        receiver,
    )
}

impl<T> NewestSender<T> {
    /// Never waits.
    pub fn put(&self, mut value: T) {
        while let Err(TrySendError::Full(refused)) = self.sender.try_send(value) {
            value = refused;
            drop(self.stale.try_recv());
        }
    }
}

#[test]
fn only_the_newest_value_is_received() {
    let (offer, receiver) = newest();
    (1..=3).for_each(|value| offer.put(value));
    assert_eq!(receiver.try_iter().collect::<Vec<_>>(), [3]);
}
