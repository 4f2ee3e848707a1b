//! The routes, and the checks that keep other sites and users out.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};

use super::answers::{Topic, answer, to_json};
use super::store::FileId;
use super::workbench::Workbench;
use crate::Cancellation;
use crate::base::limits::MAX_FILE_BYTES;
use crate::report::{Viewer, joined_modules};

const MAX_QUESTION_BYTES: usize = 8 << 20;
const SAMPLE: &str = include_str!("../../../pnml-samples/order.pnml");
const STYLE: &str = include_str!("../../../web/workbench/workbench.css");
const MODULES: &[&str] = &[
    include_str!("../../../web/workbench/state.js"),
    include_str!("../../../web/workbench/placement.js"),
    include_str!("../../../web/workbench/questions.js"),
    include_str!("../../../web/workbench/edits.js"),
    include_str!("../../../web/workbench/update.js"),
    include_str!("../../../web/workbench/driver.js"),
    include_str!("../../../web/workbench/storage.js"),
    include_str!("../../../web/workbench/controls.js"),
    include_str!("../../../web/workbench/failures.js"),
    include_str!("../../../web/workbench/completion.js"),
    include_str!("../../../web/workbench/prompt.js"),
    include_str!("../../../web/workbench/notices.js"),
    include_str!("../../../web/workbench/guards.js"),
    include_str!("../../../web/workbench/text.js"),
    include_str!("../../../web/workbench/repairs.js"),
    include_str!("../../../web/workbench/conformance.js"),
    include_str!("../../../web/workbench/game.js"),
    include_str!("../../../web/workbench/options.js"),
    include_str!("../../../web/workbench/results.js"),
    include_str!("../../../web/workbench/workbench.js"),
];

/// Admits only requests from our own page that carry the secret token.
#[derive(Clone)]
pub struct Gate {
    port: u16,
    token: String,
    nonce: String,
}

fn secret() -> std::io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

impl Gate {
    pub fn new(port: u16) -> std::io::Result<Self> {
        Ok(Self { port, token: secret()?, nonce: secret()? })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    fn admits(&self, request: &Request) -> bool {
        let is_ours = |value: &HeaderValue, scheme: &str| {
            let names = ["127.0.0.1", "localhost"].map(|name| format!("{scheme}{name}"));
            // Browsers leave the default port out.
            names
                .iter()
                .any(|name| *value == format!("{name}:{}", self.port) || (self.port == 80 && value == name))
        };
        // Compares in constant time, so that timing reveals nothing of the token.
        let is_token = |given: &str| {
            given.len() == self.token.len()
                && given.bytes().zip(self.token.bytes()).fold(0, |wrong, (a, b)| wrong | (a ^ b)) == 0
        };
        let mut tokens =
            request.uri().query().unwrap_or("").split('&').filter_map(|pair| pair.strip_prefix("token="));
        let headers = request.headers();
        headers.contains_key(header::HOST)
            && headers.get_all(header::HOST).iter().all(|host| is_ours(host, ""))
            && headers.get_all(header::ORIGIN).iter().all(|origin| is_ours(origin, "http://"))
            && tokens.next().is_some_and(is_token)
    }

    fn page(&self) -> String {
        format!(
            include_str!("../../../web/workbench/workbench.html"),
            nonce = self.nonce,
            style = [Viewer::STYLE, STYLE].concat(),
            script = joined_modules(Viewer::MODULES.into_iter().chain(MODULES.iter().copied()))
        )
    }
}

async fn check_access(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    if !gate.admits(&request) {
        return (StatusCode::FORBIDDEN, "Open the whole address that `dpn-verify serve` has printed.\n")
            .into_response();
    }
    let length = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if length.is_some_and(|length| length > MAX_FILE_BYTES as u64) {
        return StatusCode::PAYLOAD_TOO_LARGE.into_response();
    }
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        gate.nonce
    );
    let headers = [
        (header::CONTENT_SECURITY_POLICY, policy.as_str()),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (headers, next.run(request).await).into_response()
}

async fn reply(work: impl FnOnce() -> String + Send + 'static) -> Response {
    match tokio::task::spawn_blocking(work).await {
        Ok(json) => ([(header::CONTENT_TYPE, "application/json")], json).into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

async fn session(State(workbench): State<Arc<Workbench>>) -> Response {
    reply(move || to_json(Ok(workbench.session()))).await
}

async fn upload(State(workbench): State<Arc<Workbench>>, body: Bytes) -> Response {
    reply(move || to_json(Ok(workbench.store.add(body.into())))).await
}

async fn followed(State(workbench): State<Arc<Workbench>>) -> Response {
    reply(move || to_json(workbench.followed())).await
}

async fn content(State(workbench): State<Arc<Workbench>>, Path(id): Path<FileId>) -> Response {
    workbench
        .store
        .get(&id)
        .map_or(StatusCode::NOT_FOUND.into_response(), |file| file.bytes.to_vec().into_response())
}

/// Cancels the work for a request when its handler is dropped, which happens when the page closes the connection.
struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

async fn ask(State(workbench): State<Arc<Workbench>>, Path(topic): Path<Topic>, body: Bytes) -> Response {
    let request = CancelOnDrop(Cancellation::default());
    let cancellation = request.0.clone();
    reply(move || answer(&workbench, topic, &body, cancellation)).await
}

pub fn serve(listener: std::net::TcpListener, gate: Gate, workbench: Workbench) -> std::io::Result<()> {
    let router = Router::new()
        .route("/", get(Html(gate.page())))
        .route("/sample", get(SAMPLE))
        .route("/session", get(session))
        .route("/content/{id}", get(content))
        .route("/file", get(followed))
        .route("/upload", post(upload).layer(DefaultBodyLimit::max(MAX_FILE_BYTES)))
        .route("/ask/{topic}", post(ask).layer(DefaultBodyLimit::max(MAX_QUESTION_BYTES)))
        .with_state(Arc::new(workbench))
        .layer(from_fn_with_state(gate, check_access));
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}
