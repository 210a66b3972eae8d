//! The task that moves one connection's bytes, so that no peer's pace is anyone else's.

use std::time::Duration;

use bytes::BytesMut;
use ldp_engine::ConnectionId;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::sync::mpsc::{Receiver, Sender};
use tokio_stream::StreamExt;
use tokio_util::codec::{BytesCodec, FramedRead};
use tokio_util::sync::CancellationToken;

/// The most that is read or written at once.
pub const CHUNK: usize = 32 * 1024;
/// How long a closed connection gets to deliver its last bytes.
pub const LINGER: Duration = Duration::from_millis(500);

pub enum Report {
    Connected,
    Received(BytesMut),
    /// The last buffer is written, and may be filled again.
    Drained(Vec<u8>),
    Closed,
}

pub struct Task {
    pub id: ConnectionId,
    pub reports: Sender<(ConnectionId, Report)>,
    /// Closed, after the last bytes, when the engine closes the connection.
    pub output: Receiver<Vec<u8>>,
    pub closed: CancellationToken,
}

impl Task {
    /// Waits for a connection that is being opened, and serves it.
    pub async fn connect(self, stream: TcpStream) {
        let Some(ready) = self.closed.run_until_cancelled(stream.writable()).await else { return };
        let established = ready.is_ok() && matches!(stream.take_error(), Ok(None));
        let report = if established { Report::Connected } else { Report::Closed };
        if self.reports.send((self.id, report)).await.is_ok() && established {
            self.serve(stream).await;
        }
    }

    pub async fn serve(self, mut stream: TcpStream) {
        let Task { id, reports, output, closed } = self;
        let (reader, writer) = stream.split();
        let lingered = async {
            closed.cancelled().await;
            tokio::time::sleep(LINGER).await;
        };
        tokio::select! {
            _ = async { tokio::join!(read(id, reader, &reports, &closed), write(id, writer, output, &reports)) } => {}
            () = lingered => {}
        }
    }
}

/// Reads to the end even after the engine has closed, since unread bytes would turn our close into a
/// reset, which can overtake the Notification that explains it.
async fn read(
    id: ConnectionId,
    reader: ReadHalf<'_>,
    reports: &Sender<(ConnectionId, Report)>,
    closed: &CancellationToken,
) {
    let mut frames = FramedRead::with_capacity(reader, BytesCodec::new(), CHUNK);
    while let Some(Ok(bytes)) = frames.next().await {
        if !closed.is_cancelled() {
            let _ = reports.send((id, Report::Received(bytes))).await;
        }
    }
    let _ = reports.send((id, Report::Closed)).await;
}

/// A failure is left to the reader to report, after whatever the peer said last.
async fn write(
    id: ConnectionId,
    mut writer: WriteHalf<'_>,
    mut output: Receiver<Vec<u8>>,
    reports: &Sender<(ConnectionId, Report)>,
) {
    while let Some(mut buffer) = output.recv().await {
        if writer.write_all(&buffer).await.is_err() {
            return;
        }
        buffer.clear();
        let _ = reports.send((id, Report::Drained(buffer))).await;
    }
    let _ = writer.shutdown().await;
}
