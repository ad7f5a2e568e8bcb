//! Keeps computation off the threads that serve requests.

use std::io::{self, BufWriter, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use axum::body::{Body, Bytes};
use tokio::sync::{Semaphore, mpsc};

use super::problem::{Problem, Reply};

const CHUNK_BYTES: usize = 64 << 10;

// Each bounds the memory that requests take at once. Imports have their own, so that a few large
// uploads cannot hold up the answers about a map.
pub static ANSWERS: Semaphore = Semaphore::const_new(16);
static IMPORTS: Semaphore = Semaphore::const_new(2);

pub async fn compute<T: Send + 'static>(
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    in_turn(&ANSWERS, work).await
}

pub async fn compute_import<T: Send + 'static>(
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    in_turn(&IMPORTS, work).await
}

async fn in_turn<T: Send + 'static>(
    turns: &'static Semaphore,
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let turn = turns.acquire().await.map_err(Problem::internal)?;
    let span = tracing::Span::current();
    // The turn goes with the work, which runs on even if the client leaves.
    let task = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        span.in_scope(work)
    });
    task.await.map_err(Problem::internal)?
}

/// A body that is written as fast as the client reads it. If `write` fails the connection is cut,
/// so that a part is never taken for the whole.
pub fn streamed(write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static) -> Body {
    let (chunks, received) = mpsc::channel(4);
    let pipe = Pipe(chunks);
    // A thread of its own, since slow readers must not use up the pool that storage needs.
    let spawned = std::thread::Builder::new().name("download".into()).spawn(move || {
        let mut writer = BufWriter::with_capacity(CHUNK_BYTES, pipe);
        let written =
            catch_unwind(AssertUnwindSafe(|| write(&mut writer).and_then(|()| writer.flush())));
        let (pipe, _unsent) = writer.into_parts();
        if matches!(written, Ok(Ok(()))) {
            let _ = pipe.send(None);
        }
    });
    if let Err(error) = spawned {
        tracing::error!(%error, "cannot start a download");
    }
    Body::from_stream(futures_util::stream::try_unfold(received, async |mut received| {
        // Compressing chunk after chunk would otherwise keep this thread from other requests.
        tokio::task::yield_now().await;
        let chunk = received.recv().await.ok_or(io::Error::other("the download broke off"))?;
        io::Result::Ok(chunk.map(|chunk| (chunk, received)))
    }))
}

/// `None` marks the end of a whole body.
struct Pipe(mpsc::Sender<Option<Bytes>>);

impl Pipe {
    /// It fails once the connection is closed, as that of a client who reads nothing soon is.
    fn send(&self, chunk: Option<Bytes>) -> io::Result<()> {
        self.0.blocking_send(chunk).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = &bytes[..bytes.len().min(CHUNK_BYTES)];
        self.send(Some(Bytes::copy_from_slice(chunk)))?;
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_becomes_a_problem_that_hides_its_text() {
        let problem = compute::<()>(|| panic!("private")).await.unwrap_err();
        assert_eq!(problem.code, "internal");
        assert!(!problem.to_string().contains("private"));
    }

    #[tokio::test]
    async fn a_stream_arrives_whole_or_as_an_error() {
        let read = |body| axum::body::to_bytes(body, usize::MAX);
        let whole = streamed(|out| out.write_all(&[7; 10 * CHUNK_BYTES + 1]));
        assert_eq!(read(whole).await.unwrap(), vec![7; 10 * CHUNK_BYTES + 1]);
        let failed = streamed(|out| out.write_all(b"half").and(Err(io::Error::other("no"))));
        assert!(read(failed).await.is_err());
        assert!(read(streamed(|_| panic!("no"))).await.is_err());
    }
}
