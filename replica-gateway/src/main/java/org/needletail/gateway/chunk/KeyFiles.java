package org.needletail.gateway.chunk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.conf.ConfigException;
import org.needletail.common.conf.Section;
import org.needletail.node.disk.DurableFiles;

/** The files of the keys: the copy's in hex, and a sender's Ed25519 pair in PEM, as OpenSSL writes it. */
public final class KeyFiles {
    public static final String SIGNATURE = "Ed25519";

    private KeyFiles() {}

    /** Writes {@code NAME.key}, {@code NAME-sender.pem} and {@code NAME-sender.pub}. It replaces none. */
    public static List<Path> generate(Path folder, String name) throws IOException {
        List<Path> files = Stream.of(".key", "-sender.pem", "-sender.pub")
                .map(ending -> folder.toAbsolutePath().resolve(name + ending))
                .toList();
        for (Path file : files) {
            if (Files.exists(file)) {
                throw new ConfigException(file + " exists, and a copy may depend on it; choose another name or folder");
            }
        }
        KeyPair pair;
        try {
            pair = KeyPairGenerator.getInstance(SIGNATURE).generateKeyPair();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has " + SIGNATURE, e);
        }
        Files.createDirectories(folder);
        write(files.get(0), CopyKey.generate() + "\n");
        write(files.get(1), pem("PRIVATE KEY", pair.getPrivate().getEncoded()));
        write(files.get(2), pem("PUBLIC KEY", pair.getPublic().getEncoded()));
        DurableFiles.sync(folder);
        return files;
    }

    private static String pem(String type, byte[] der) {
        return "-----BEGIN " + type + "-----\n" + Base64.getEncoder().encodeToString(der) + "\n-----END " + type
                + "-----\n";
    }

    private static void write(Path file, String text) throws IOException {
        Files.createFile(file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        DurableFiles.sync(Files.writeString(file, text));
    }

    public static CopyKey copyKey(Section conf, String setting) {
        return CopyKey.parse(read(conf, setting)).orElseThrow(() -> notAKey(conf, setting, "key of 64 hex digits"));
    }

    public static PrivateKey privateKey(Section conf, String setting) {
        try {
            return KeyFactory.getInstance(SIGNATURE).generatePrivate(new PKCS8EncodedKeySpec(der(conf, setting)));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw notAKey(conf, setting, "private Ed25519 key");
        }
    }

    public static PublicKey publicKey(Section conf, String setting) {
        try {
            return KeyFactory.getInstance(SIGNATURE).generatePublic(new X509EncodedKeySpec(der(conf, setting)));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw notAKey(conf, setting, "public Ed25519 key");
        }
    }

    private static byte[] der(Section conf, String setting) {
        return Base64.getDecoder().decode(read(conf, setting).replaceAll("-----[A-Z ]+-----|\\s", ""));
    }

    private static String read(Section conf, String setting) {
        try {
            return Text.read(conf.path(setting, conf.require(setting)));
        } catch (IOException e) {
            // Not the value: it may be a key that was pasted in by mistake.
            throw conf.problem(
                    setting, "names no file that can be read; give a key's file, as 'needletail gateway keygen' makes");
        }
    }

    private static ConfigException notAKey(Section conf, String setting, String what) {
        return conf.problem(
                setting, "names a file that holds no " + what + " in UTF-8; 'needletail gateway keygen' makes one");
    }
}
