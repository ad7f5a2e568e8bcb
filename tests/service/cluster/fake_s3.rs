//! An S3 store on loopback that has no bulk delete, and that can refuse writes.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

#[derive(Default)]
pub struct Bucket {
    pub objects: BTreeMap<String, Vec<u8>>,
    pub refuses_writes: bool,
    /// Of the latest request.
    pub authorization: String,
}

/// The endpoint, and what it serves.
pub fn start() -> (String, Arc<Mutex<Bucket>>) {
    let (listener, bucket) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::default());
    let (endpoint, served) =
        (format!("http://{}", listener.local_addr().unwrap()), Arc::clone(&bucket));
    thread::spawn(move || {
        listener.incoming().flatten().for_each(|client| drop(answer(&client, &served)))
    });
    (endpoint, bucket)
}

fn answer(mut client: &TcpStream, bucket: &Mutex<Bucket>) -> io::Result<()> {
    let mut reader = BufReader::new(client);
    let lines = (&mut reader).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let header = |name| head.iter().find_map(|line| line.strip_prefix(name)).unwrap_or("0");
    let mut body = vec![0; header("content-length: ").parse().unwrap()];
    reader.read_exact(&mut body)?;
    let words: Vec<_> = head.first().map_or("", String::as_str).split(' ').collect();
    let mut bucket = bucket.lock().unwrap();
    bucket.authorization = header("authorization: ").into();
    let (status, content) = match words[..] {
        ["GET", path, _] if path.contains("list-type") => (200, b"<ListBucketResult/>".to_vec()),
        ["GET" | "HEAD", path, _] => {
            bucket.objects.get(path).map_or((404, vec![]), |it| (200, it.clone()))
        }
        ["PUT", ..] if bucket.refuses_writes => {
            (403, b"<Error><Code>AccessDenied</Code></Error>".to_vec())
        }
        ["PUT", path, _] => {
            bucket.objects.insert(path.into(), body);
            (200, vec![])
        }
        ["DELETE", path, _] => {
            bucket.objects.remove(path);
            (204, vec![])
        }
        _ => (501, vec![]),
    };
    let about = "ETag: \"1\"\r\nLast-Modified: Thu, 01 Jan 2026 00:00:00 GMT\r\nConnection: close";
    write!(client, "HTTP/1.1 {status} -\r\n{about}\r\nContent-Length: {}\r\n\r\n", content.len())?;
    client.write_all(if words.first() == Some(&"HEAD") { &[] } else { &content })
}
