//! The listening socket and the routes.

use std::future::IntoFuture;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Query, State};
use axum::http::{StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::guard::{self, RequestGuard};
use super::notices::Rejection;
use super::views::ViewQuery;
use super::workspace::Workspace;
use super::{App, PageWording, actions, assets, reports, views};
use crate::diagnostic::Diagnostic;
use crate::error::Error;

type SharedApp = State<Arc<App>>;
type Handler<T> = fn(&Arc<App>, T) -> Result<Value, Rejection>;

pub struct Server {
    listener: TcpListener,
    socket: SocketAddr,
    app: Arc<App>,
}

impl Server {
    /// Port 0 is any that is free.
    pub fn bind(folder: &Path, port: u16, wording: PageWording) -> Result<Self, Error> {
        let refused = |error| {
            let error = Diagnostic::new(format!("cannot listen on port {port}: {error}"));
            Error::failed(error.with_help("leave out --port, and a free one is chosen"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refused)?;
        let socket = listener.local_addr().map_err(refused)?;
        let app = App {
            workspace: Workspace::open(folder)?,
            guard: RequestGuard::new(socket.port())?,
            wording,
            studies: Default::default(),
            views: Default::default(),
            jobs: Default::default(),
        };
        Ok(Self {
            listener,
            socket,
            app: Arc::new(app),
        })
    }

    pub fn address(&self) -> String {
        format!("http://{}/?token={}", self.socket, self.app.guard.token)
    }

    pub fn folder(&self) -> &Path {
        self.app.workspace.root()
    }

    /// Serves until `interrupt` is set, then stops what is running and waits for it.
    pub fn run(self, interrupt: &AtomicBool) -> Result<(), Error> {
        let failed =
            |error| Error::failed(Diagnostic::new(format!("cannot serve the page: {error}")));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(failed)?;
        let served = runtime.block_on(async {
            self.listener.set_nonblocking(true)?;
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            tokio::spawn(axum::serve(listener, router(&self.app)).into_future());
            while !interrupt.load(Ordering::Relaxed) {
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
            Ok(())
        });
        // A check that is under way writes nothing, and is not waited for.
        runtime.shutdown_background();
        self.app.jobs.shut_down();
        served.map_err(failed)
    }
}

fn router(app: &Arc<App>) -> Router {
    let upload = post(upload).layer(DefaultBodyLimit::max(guard::MAX_UPLOAD_BYTES));
    Router::new()
        .route("/api/home", view(views::home))
        .route("/api/study", view(views::study))
        .route("/api/model", view(views::model))
        .route("/api/table", view(views::table))
        .route("/api/new", action(actions::new))
        .route("/api/open", action(actions::open))
        .route("/api/run", action(actions::run))
        .route("/api/solve", action(actions::solve))
        .route("/api/analyze", action(actions::analyze))
        .route("/api/stop", action(actions::stop))
        .route(guard::UPLOAD_PATH, upload)
        .route("/report", get(report))
        .fallback(get(asset))
        .layer(DefaultBodyLimit::max(guard::MAX_BODY_BYTES))
        .layer(middleware::from_fn_with_state(
            Arc::clone(app),
            guard::admit,
        ))
        .with_state(Arc::clone(app))
}

fn view(handler: Handler<ViewQuery>) -> MethodRouter<Arc<App>> {
    get(
        move |State(app): SharedApp, Query(query): Query<ViewQuery>| {
            respond(app, move |app| handler(app, query).map(Json))
        },
    )
}

fn action<T: DeserializeOwned + Send + 'static>(handler: Handler<T>) -> MethodRouter<Arc<App>> {
    post(move |State(app): SharedApp, Json(request): Json<T>| {
        respond(app, move |app| handler(app, request).map(Json))
    })
}

async fn upload(State(app): SharedApp, Query(query): Query<ViewQuery>, content: Bytes) -> Response {
    respond(app, move |app| {
        actions::upload(app, &query.file, &content).map(Json)
    })
    .await
}

async fn report(State(app): SharedApp, Query(query): Query<ViewQuery>) -> Response {
    respond(app, move |app| {
        let (policy, page) = reports::page(&app.workspace, &query.file)?;
        let media_type = (header::CONTENT_TYPE, assets::HTML.to_owned());
        Ok((
            [media_type, (header::CONTENT_SECURITY_POLICY, policy)],
            page,
        ))
    })
    .await
}

async fn asset(State(app): SharedApp, uri: Uri) -> Response {
    match assets::asset(uri.path(), &app.guard.token) {
        Some((media_type, text)) => ([(header::CONTENT_TYPE, media_type)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

/// The work reads files, so it has a thread of its own.
async fn respond<T: IntoResponse>(
    app: Arc<App>,
    work: impl FnOnce(&Arc<App>) -> Result<T, Rejection> + Send + 'static,
) -> Response {
    let answer = move || {
        let caught = crate::panic::catch(|| work(&app));
        let rejection = match caught {
            Ok(Ok(answer)) => return answer.into_response(),
            Ok(Err(rejection)) => rejection,
            Err(why) => Diagnostic::new(format!("trialbook {why}")).into(),
        };
        let status = match rejection {
            Rejection::Forbidden(_) => StatusCode::FORBIDDEN,
            Rejection::Failed(_) => StatusCode::UNPROCESSABLE_ENTITY,
        };
        (
            status,
            Json(json!({ "errors": rejection.notices(&app.workspace) })),
        )
            .into_response()
    };
    let answered = tokio::task::spawn_blocking(answer).await;
    answered.unwrap_or_else(|_| StatusCode::SERVICE_UNAVAILABLE.into_response())
}
