//! A small HTTP server on a thread of its own. Whatever it serves is reached only through its [`Guard`].

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::oneshot;

use super::guard::{Guard, Rates};
use crate::threads::yield_to_the_table;

/// For a request's head, and for a connection's whole life. A browser opens another unasked.
const PATIENCE: [Duration; 2] = [Duration::from_secs(10), Duration::from_secs(300)];
const MOST_THREADS: usize = 8;
/// Nothing is loaded from outside, and no text is ever run.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub struct Call {
    pub is_post: bool,
    /// After the token.
    pub path: String,
    pub body: Bytes,
    pub peer: IpAddr,
}

impl Call {
    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_slice(&self.body).map_err(|error| {
            anyhow!("The page sent something that cannot be read ({error}); load it again.")
        })
    }
}

pub struct Reply {
    pub status: StatusCode,
    pub kind: &'static str,
    pub body: Bytes,
    /// Its Content-Security-Policy.
    pub policy: &'static str,
}

impl Reply {
    pub fn of(kind: &'static str, body: impl Into<Bytes>) -> Self {
        Self {
            status: StatusCode::OK,
            kind,
            body: body.into(),
            policy: POLICY,
        }
    }

    pub fn json(value: &impl Serialize) -> Result<Self> {
        Ok(Self::of("application/json", serde_json::to_vec(value)?))
    }

    pub fn refusal(status: StatusCode, why: &str) -> Self {
        Self {
            status,
            ..Self::of("text/plain; charset=utf-8", why.to_owned())
        }
    }

    pub fn not_found() -> Self {
        Self::refusal(StatusCode::NOT_FOUND, "There is no such thing here.")
    }
}

pub trait Service: Send + Sync + 'static {
    const RATES: Rates;

    fn most_bytes(&self, path: &str) -> usize;

    /// It may take its time. An error is shown to the user as it is.
    fn answer(&self, call: &Call) -> Result<Reply>;
}

/// It stops when this is dropped.
pub struct Server {
    /// With the token.
    pub address: String,
    _stop: oneshot::Sender<Infallible>,
}

impl Server {
    pub fn start<S: Service>(at: SocketAddr, service: Arc<S>) -> Result<Self> {
        let listener = TcpListener::bind(at).map_err(|error| {
            anyhow!(
                "Cannot listen on {at}: {}; choose another address or port.",
                error.kind()
            )
        })?;
        listener.set_nonblocking(true)?;
        let guard = Arc::new(Guard::new(listener.local_addr()?, S::RATES)?);
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime
            .enable_all()
            .max_blocking_threads(MOST_THREADS)
            .on_thread_start(yield_to_the_table)
            .build()?;
        let ((stop, stopped), address) = (oneshot::channel(), guard.address());
        let serve = move || {
            yield_to_the_table();
            runtime.spawn(accept(listener, guard, service));
            runtime.block_on(stopped).ok();
            runtime.shutdown_background();
        };
        std::thread::Builder::new()
            .name("page".to_owned())
            .spawn(serve)
            .context("Cannot start the page's server")?;
        Ok(Self {
            address,
            _stop: stop,
        })
    }
}

async fn accept<S: Service>(
    listener: TcpListener,
    guard: Arc<Guard>,
    service: Arc<S>,
) -> Result<()> {
    let listener = tokio::net::TcpListener::from_std(listener)?;
    loop {
        let Ok((stream, peer)) = listener.accept().await else {
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let Some(seat) = guard.seat(peer.ip()) else {
            continue;
        };
        let (guard, service) = (guard.clone(), service.clone());
        stream.set_nodelay(true).ok();
        tokio::spawn(async move {
            let respond = hyper::service::service_fn(|request| {
                let reply = reply_to(request, peer.ip(), guard.clone(), service.clone());
                async { response(reply.await) }
            });
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(PATIENCE[0])
                .max_buf_size(16_384)
                .serve_connection(TokioIo::new(stream), respond);
            let mut connection = std::pin::pin!(connection);
            if tokio::time::timeout(PATIENCE[1], connection.as_mut())
                .await
                .is_err()
            {
                connection.as_mut().graceful_shutdown();
                tokio::time::timeout(PATIENCE[1], connection).await.ok();
            }
            drop(seat);
        });
    }
}

async fn reply_to<S: Service>(
    request: Request<Incoming>,
    peer: IpAddr,
    guard: Arc<Guard>,
    service: Arc<S>,
) -> Reply {
    let (head, body) = request.into_parts();
    let path = match guard.admit(&head, peer) {
        Ok(path) => path.to_owned(),
        Err(refusal) => return refusal,
    };
    let most = service.most_bytes(&path);
    let is_announced_larger = hyper::body::Body::size_hint(&body).lower() > most as u64;
    let body = if is_announced_larger {
        None
    } else {
        Limited::new(body, most).collect().await.ok()
    };
    let Some(body) = body else {
        return Reply::refusal(
            StatusCode::PAYLOAD_TOO_LARGE,
            &format!("That is too large; the most is {} kB.", most / 1000),
        );
    };
    let call = Call {
        is_post: head.method == Method::POST,
        path,
        body: body.to_bytes(),
        peer,
    };
    match tokio::task::spawn_blocking(move || service.answer(&call)).await {
        Ok(Ok(reply)) => reply,
        Ok(Err(error)) => Reply::refusal(StatusCode::BAD_REQUEST, &format!("{error:#}")),
        Err(_) => Reply::refusal(
            StatusCode::INTERNAL_SERVER_ERROR,
            "This is a fault in crowdtable.",
        ),
    }
}

fn response(reply: Reply) -> hyper::http::Result<Response<Full<Bytes>>> {
    Response::builder()
        .status(reply.status)
        .header("content-type", reply.kind)
        .header("content-security-policy", reply.policy)
        .header("x-content-type-options", "nosniff")
        .header("referrer-policy", "same-origin")
        .header("cache-control", "no-store")
        .body(Full::new(reply.body))
}
