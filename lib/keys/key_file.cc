// SPDX-License-Identifier: GPL-3.0-or-later
#include "seal.h"
#include <fcntl.h>
#include <sodium.h>
#include <unistd.h>
#include <cerrno>
#include <string_view>

namespace gr::relaystream::keys {
namespace {

constexpr const char* keygen_advice = "; make one with: relaystream keygen FILE";

// A file's first bytes. It avoids streams, whose buffers nobody wipes.
struct secret_file {
    ~secret_file() { sodium_memzero(data, sizeof data); }

    // Returns errno's value, or 0.
    int read(const std::string& path)
    {
        const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
        if (file < 0)
            return errno;
        ssize_t got;
        do {
            got = ::read(file, data + size, sizeof data - size);
            size += std::max<ssize_t>(got, 0);
        } while (got < 0 ? errno == EINTR : got > 0 && size < sizeof data);
        const int error = got < 0 ? errno : 0;
        ::close(file);
        return error;
    }

    // What editors add to text: a byte-order mark, spaces, and the zeros of UTF-16.
    std::string_view without_padding()
    {
        const auto is_padding = [](char c) {
            return c == 0 || std::strchr(" \t\r\n", c);
        };
        std::string_view rest(data, std::remove_if(data, data + size, is_padding) - data);
        for (const std::string_view mark : { "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF" })
            if (rest.substr(0, mark.size()) == mark)
                return rest.substr(mark.size());
        return rest;
    }

    // 32 random bytes pass for text less than once in 10^12 keys.
    bool is_text() const
    {
        return std::all_of(data, data + size, [](char c) {
            return (c >= ' ' && c <= '~') || c == 0 || std::strchr("\t\r\n", c);
        });
    }

    char data[1024];
    size_t size = 0;
};

} // namespace

key::~key() { sodium_memzero(d_bytes.data(), d_bytes.size()); }

key key::load(const std::string& path)
{
    if (sodium_init() < 0)
        throw std::runtime_error("libsodium cannot start");
    require(!path.empty(), "no key file is named", keygen_advice);
    key loaded;
    auto& secret = loaded.d_bytes;
    secret_file file;
    if (const int error = file.read(path)) {
        require(path.size() != 2 * secret.size() ||
                    path.find_first_not_of("0123456789abcdefABCDEF") != path.npos,
                "give the path of a key file, and never the key itself");
        require(false, "cannot read the key file ", path, ": ", std::strerror(error),
                error == ENOENT ? keygen_advice : "");
    }
    if (file.size == secret.size()) {
        require(!file.is_text(), "the key file ", path,
                " holds a password, half a key or zeros, not 32 random bytes",
                keygen_advice);
        std::memcpy(secret.data(), file.data, secret.size());
        return loaded;
    }
    const std::string_view digits = file.without_padding();
    require(file.size < sizeof file.data && digits.size() == 2 * secret.size() &&
                sodium_hex2bin(secret.data(), secret.size(), digits.data(), digits.size(),
                               nullptr, nullptr, nullptr) == 0,
            "the file ", path, " is no key: it has ",
            file.size < sizeof file.data ? "" : "at least ", file.size,
            " bytes, and a key is 32 bytes, or 64 hexadecimal digits, with nothing else; "
            "copy it again unchanged, or make one with: relaystream keygen FILE");
    return loaded;
}

} // namespace gr::relaystream::keys
