//! The way to a daemon over TCP, with mutual TLS.

use std::io;
use std::path::Path;
use std::sync::Arc;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::address::Remote;

pub async fn connect(address: &str, remote: &Remote) -> io::Result<BufReader<TlsStream<TcpStream>>> {
    let host = address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']']);
    let name = ServerName::try_from(remote.server_name.as_deref().unwrap_or(host).to_owned())
        .map_err(io::Error::other)?;
    let connector = TlsConnector::from(Arc::new(configure(remote)?));
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let mut stream = BufReader::new(connector.connect(name, stream).await?);
    // In TLS 1.3 the daemon judges our certificate after the handshake. If it is content, it speaks first.
    match stream.fill_buf().await.map(<[u8]>::is_empty) {
        Ok(false) => Ok(stream),
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            Err(io::Error::other(format!("it refused our certificate ({error})")))
        }
        _ => Err(io::Error::other(
            "it refused our certificate, which may have no role, or has too many clients; its log says which",
        )),
    }
}

fn configure(remote: &Remote) -> io::Result<ClientConfig> {
    let Remote { ca: Some(ca), cert: Some(certificate), key: Some(key), .. } = remote else {
        return Err(io::Error::other("--connect needs --ca, --cert and --key"));
    };
    let mut roots = RootCertStore::empty();
    for root in read::<CertificateDer>(ca, "certificate")? {
        roots.add(root).map_err(io::Error::other)?;
    }
    let chain = read(certificate, "certificate")?;
    let key = read::<PrivateKeyDer>(key, "unencrypted private key")?.remove(0);
    let builder = ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let builder = builder.map_err(io::Error::other)?.with_root_certificates(roots);
    let mut config = builder
        .with_client_auth_cert(chain, key)
        .map_err(|error| io::Error::other(format!("--key does not fit --cert: {error}")))?;
    config.alpn_protocols = vec![b"h2".to_vec()];
    Ok(config)
}

/// Never empty.
fn read<T: PemObject>(path: &Path, what: &str) -> io::Result<Vec<T>> {
    let bytes = std::fs::read(path)
        .map_err(|error| io::Error::other(format!("cannot read {}: {error}", path.display())))?;
    let all = T::pem_slice_iter(&bytes).collect::<Result<Vec<T>, _>>().ok().filter(|all| !all.is_empty());
    all.ok_or_else(|| io::Error::other(format!("{} holds no {what} in PEM form", path.display())))
}

/// ring has no post-quantum key exchange, but the alternative brings a large C library into the build.
#[allow(deprecated)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}
