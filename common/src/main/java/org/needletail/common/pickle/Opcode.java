package org.needletail.common.pickle;

/** The instructions that plain data needs, under the names that Python's {@code pickletools} prints. */
final class Opcode {
    static final int INT = 'I';
    static final int BININT = 'J';
    static final int BININT1 = 'K';
    static final int BININT2 = 'M';
    static final int LONG = 'L';
    static final int LONG1 = 0x8A;
    static final int LONG4 = 0x8B;
    static final int STRING = 'S';
    static final int BINSTRING = 'T';
    static final int SHORT_BINSTRING = 'U';
    static final int BINBYTES = 'B';
    static final int SHORT_BINBYTES = 'C';
    static final int BINBYTES8 = 0x8E;
    static final int NONE = 'N';
    static final int NEWTRUE = 0x88;
    static final int NEWFALSE = 0x89;
    static final int UNICODE = 'V';
    static final int SHORT_BINUNICODE = 0x8C;
    static final int BINUNICODE = 'X';
    static final int BINUNICODE8 = 0x8D;
    static final int FLOAT = 'F';
    static final int BINFLOAT = 'G';
    static final int EMPTY_LIST = ']';
    static final int APPEND = 'a';
    static final int APPENDS = 'e';
    static final int LIST = 'l';
    static final int EMPTY_TUPLE = ')';
    static final int TUPLE = 't';
    static final int TUPLE1 = 0x85;
    static final int TUPLE2 = 0x86;
    static final int TUPLE3 = 0x87;
    static final int EMPTY_DICT = '}';
    static final int DICT = 'd';
    static final int SETITEM = 's';
    static final int SETITEMS = 'u';
    static final int POP = '0';
    static final int DUP = '2';
    static final int MARK = '(';
    static final int POP_MARK = '1';
    static final int GET = 'g';
    static final int BINGET = 'h';
    static final int LONG_BINGET = 'j';
    static final int PUT = 'p';
    static final int BINPUT = 'q';
    static final int LONG_BINPUT = 'r';
    static final int MEMOIZE = 0x94;
    static final int GLOBAL = 'c';
    static final int STACK_GLOBAL = 0x93;
    static final int REDUCE = 'R';
    static final int NEWOBJ = 0x81;
    static final int PROTO = 0x80;
    static final int STOP = '.';
    static final int FRAME = 0x95;

    private Opcode() {}
}
