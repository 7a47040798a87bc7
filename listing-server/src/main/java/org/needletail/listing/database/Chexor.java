package org.needletail.listing.database;

import java.security.MessageDigest;
import java.sql.SQLException;
import java.util.HexFormat;
import org.needletail.common.Md5;
import org.needletail.common.Text;

/** {@code chexor(hash, name, version)}, which Swift's triggers call: adds a row to the hash, or takes it out again. */
final class Chexor extends org.sqlite.Function {
    private final MessageDigest md5 = Md5.start();

    @Override
    protected void xFunc() throws SQLException {
        byte[] hash = HexFormat.of().parseHex(value_text(0));
        byte[] row = md5.digest(Text.encode(value_text(1) + '-' + value_text(2)));
        for (int i = 0; i < row.length; i++) {
            row[i] ^= hash[i];
        }
        result(HexFormat.of().formatHex(row));
    }
}
