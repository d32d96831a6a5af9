//! Phones that ask for the crowd as the guests' page does, and one that has stalled.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use anyhow::{Context, Result};

const ASKING_EVERY: Duration = Duration::from_millis(100);

/// They ask until the table stops. The stalled one stays as long as its stream is kept.
pub fn join(address: &str, count: usize) -> Result<TcpStream> {
    let rest = address.trim_start_matches("http://");
    let (host, path) = rest.split_once('/').context("no token")?;
    let request = format!("GET /{path}frame HTTP/1.1\r\nHost: {host}\r\n");
    let once = format!("{request}Connection: close\r\n\r\n");
    for _ in 0..count {
        let (host, once) = (host.to_owned(), once.clone());
        std::thread::spawn(move || -> std::io::Result<()> {
            loop {
                let mut stream = TcpStream::connect(&host)?;
                stream.write_all(once.as_bytes())?;
                stream.read_to_end(&mut Vec::new())?;
                std::thread::sleep(ASKING_EVERY);
            }
        });
    }
    let mut stalled = TcpStream::connect(host)?;
    stalled.write_all(format!("{request}\r\n").repeat(200).as_bytes())?;
    Ok(stalled)
}
