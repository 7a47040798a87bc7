package org.needletail.transport.tls;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Date;
import java.util.UUID;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** A cluster's own certificate authority, on the curve P-256. */
public record Authority(Identity identity) {
    private static final Duration AUTHORITY_LIFE = Duration.ofDays(30 * 365);
    private static final Duration HOST_LIFE = Duration.ofDays(10 * 365);

    /** A host whose clock is behind must still accept a new certificate. */
    private static final Duration BACKDATED = Duration.ofDays(1);

    public static Authority create(Instant now) {
        X500Name name = name("Needletail authority " + UUID.randomUUID());
        return new Authority(make(
                name,
                name,
                null,
                now,
                AUTHORITY_LIFE,
                certificate -> certificate
                        .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                        .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign))));
    }

    /** For a node, which both answers and calls other nodes. The addresses are IP addresses or DNS names. */
    public Identity node(String host, Collection<String> addresses, Instant now) {
        return issue(host, addresses, now, KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth);
    }

    /** For a proxy to show to its clients. It opens no storage port. */
    public Identity server(String host, Collection<String> addresses, Instant now) {
        return issue(host, addresses, now, KeyPurposeId.id_kp_serverAuth);
    }

    private Identity issue(String host, Collection<String> addresses, Instant now, KeyPurposeId... purposes) {
        var names = new GeneralNames(addresses.stream()
                .map(address -> new GeneralName(isIp(address) ? GeneralName.iPAddress : GeneralName.dNSName, address))
                .toArray(GeneralName[]::new));
        X500Name issuer = X500Name.getInstance(
                identity.certificate().getSubjectX500Principal().getEncoded());
        return make(
                name(host),
                issuer,
                identity,
                now,
                HOST_LIFE,
                certificate -> certificate
                        .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                        .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                        .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(purposes))
                        .addExtension(Extension.subjectAlternativeName, false, names));
    }

    private static boolean isIp(String address) {
        return NetUtil.isValidIpV4Address(address) || NetUtil.isValidIpV6Address(address);
    }

    private static X500Name name(String common) {
        return new X500NameBuilder().addRDN(BCStyle.CN, common).build();
    }

    /** Without a signer the new key signs for itself. */
    @SuppressWarnings("JavaUtilDate") // The builder takes nothing else.
    private static Identity make(
            X500Name subject, X500Name issuer, @Nullable Identity signer, Instant now, Duration life, Extensions more) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair keys = generator.generateKeyPair();
            var ids = new JcaX509ExtensionUtils();
            X509v3CertificateBuilder certificate = new JcaX509v3CertificateBuilder(
                            issuer,
                            new BigInteger(127, new SecureRandom()),
                            Date.from(now.minus(BACKDATED)),
                            Date.from(now.plus(life)),
                            subject,
                            keys.getPublic())
                    .addExtension(
                            Extension.subjectKeyIdentifier, false, ids.createSubjectKeyIdentifier(keys.getPublic()))
                    .addExtension(
                            Extension.authorityKeyIdentifier,
                            false,
                            ids.createAuthorityKeyIdentifier(
                                    signer == null
                                            ? keys.getPublic()
                                            : signer.certificate().getPublicKey()));
            var signed = more.addTo(certificate)
                    .build(new JcaContentSignerBuilder("SHA256withECDSA")
                            .build(signer == null ? keys.getPrivate() : signer.key()));
            return new Identity(new JcaX509CertificateConverter().getCertificate(signed), keys.getPrivate());
        } catch (GeneralSecurityException | OperatorCreationException | IOException e) {
            throw new IllegalStateException("cannot make a certificate", e);
        }
    }

    private interface Extensions {
        X509v3CertificateBuilder addTo(X509v3CertificateBuilder certificate) throws IOException;
    }
}
