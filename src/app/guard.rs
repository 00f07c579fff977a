//! What every request must show, and the headers that every response carries.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::App;
use crate::diagnostic::Diagnostic;
use crate::error::Error;

pub const UPLOAD_PATH: &str = "/api/upload";
pub const MAX_UPLOAD_BYTES: usize = 50_000_000;
pub const MAX_BODY_BYTES: usize = 64 << 10;
const MAX_ADDRESS_BYTES: usize = 8 << 10;

const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub struct RequestGuard {
    /// It travels in the address. A cookie would go to every other port of this host too.
    pub token: String,
    port: u16,
}

impl RequestGuard {
    pub fn new(port: u16) -> Result<Self, Error> {
        Ok(Self {
            token: random_hex()?,
            port,
        })
    }

    fn refusal(&self, request: &Request) -> Option<(StatusCode, &'static str)> {
        let (headers, uri) = (request.headers(), request.uri());
        let texts = |name| {
            headers
                .get_all(name)
                .iter()
                .map(|it| it.to_str().unwrap_or_default())
        };
        // Another site can make its own name point here, but its pages then send that name.
        let host = match Vec::from_iter(texts(header::HOST))[..] {
            [host] if self.is_own(host) && uri.authority().is_none() => host,
            _ => return Some((StatusCode::FORBIDDEN, "This host name is not trialbook's.")),
        };
        if texts(header::ORIGIN).any(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Some((StatusCode::FORBIDDEN, "Other sites may not use trialbook."));
        }
        let query = uri.query().unwrap_or_default();
        let given = query
            .split('&')
            .find_map(|pair| pair.strip_prefix("token="));
        if !given.is_some_and(|given| same_in_constant_time(given, &self.token)) {
            let advice = "Open the whole address that trialbook printed in its window. It is new each time trialbook starts.";
            return Some((StatusCode::FORBIDDEN, advice));
        }
        if uri.path().len() + query.len() > MAX_ADDRESS_BYTES {
            return Some((StatusCode::URI_TOO_LONG, "The address is too long."));
        }
        // A body that states no length is cut off by its route's own limit.
        let limit = if uri.path() == UPLOAD_PATH {
            MAX_UPLOAD_BYTES
        } else {
            MAX_BODY_BYTES
        };
        let is_large = |length: &str| !length.parse().is_ok_and(|length: usize| length <= limit);
        texts(header::CONTENT_LENGTH)
            .any(is_large)
            .then_some((StatusCode::PAYLOAD_TOO_LARGE, "The request is too large."))
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }
}

pub async fn admit(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let mut response = match app.guard.refusal(&request) {
        Some(refusal) => refusal.into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        ("content-security-policy", PAGE_POLICY),
        ("referrer-policy", "no-referrer"),
        ("cache-control", "no-store"),
        ("x-content-type-options", "nosniff"),
        ("cross-origin-resource-policy", "same-origin"),
    ] {
        response
            .headers_mut()
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    response
}

/// 128 bits from the operating system.
fn random_hex() -> Result<String, Error> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::failed(Diagnostic::new(format!(
            "the system gave no random numbers: {error}"
        )))
    })?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

fn same_in_constant_time(given: &str, token: &str) -> bool {
    let pairs = given.bytes().zip(token.bytes());
    let difference = pairs.fold(0, |all, (a, b)| std::hint::black_box(all | (a ^ b)));
    given.len() == token.len() && difference == 0
}
