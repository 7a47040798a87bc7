package org.needletail.gateway.web;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.needletail.transport.tls.Pem;

/** Makes HTTPS calls trust the authorities of one PEM file, in place of Java's own. */
public final class PrivateCa {
    private PrivateCa() {}

    /** The message of a failure follows "it". */
    public static SSLContext context(Path file) throws IOException {
        try {
            KeyStore authorities = KeyStore.getInstance(KeyStore.getDefaultType());
            authorities.load(null, null);
            for (X509Certificate certificate : Pem.certificates(file)) {
                authorities.setCertificateEntry("ca" + authorities.size(), certificate);
            }
            var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(authorities);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IOException("cannot be used (" + e.getMessage() + ")", e);
        }
    }
}
