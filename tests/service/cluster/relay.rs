//! A TCP relay on loopback, whose line can be cut.

use std::io;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

pub struct Relay {
    pub address: SocketAddr,
    /// The clients' connections; `None` while the line is cut.
    clients: Arc<Mutex<Option<Vec<TcpStream>>>>,
}

impl Relay {
    pub fn to(server: &str) -> Self {
        let server: SocketAddr = server.parse().unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let clients = Arc::new(Mutex::new(Some(Vec::new())));
        let relay = Self { address: listener.local_addr().unwrap(), clients: clients.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                if let Some(clients) = &mut *clients.lock().unwrap() {
                    let server = TcpStream::connect(server).unwrap();
                    forward(&client, &server);
                    forward(&server, &client);
                    clients.push(client);
                }
            }
        });
        relay
    }

    pub fn cut_during(&self, during: impl FnOnce()) {
        for client in self.clients.lock().unwrap().take().unwrap() {
            let _ = client.shutdown(Shutdown::Both);
        }
        during();
        *self.clients.lock().unwrap() = Some(Vec::new());
    }
}

fn forward(from: &TcpStream, to: &TcpStream) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    to.set_nodelay(true).unwrap();
    thread::spawn(move || {
        let _ = io::copy(&mut from, &mut to);
        let _ = to.shutdown(Shutdown::Both);
    });
}
