/* Stands in for Dolphin.exe. It sends its arguments to the test, which runs the Linux Dolphin with
   them for as long as this process lives. Whatever the test answers is its exit code. */
#include <winsock2.h>

int wmain(int count, wchar_t** arguments) {
  WSADATA data;
  WSAStartup(MAKEWORD(2, 2), &data);
  SOCKET test = socket(AF_INET, SOCK_STREAM, 0);
  struct sockaddr_in address = {AF_INET, htons(PORT)};
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  if (connect(test, (struct sockaddr*)&address, sizeof address)) return 1;
  for (int i = 1; i < count; i++) {
    char text[4096];
    send(test, text, WideCharToMultiByte(CP_UTF8, 0, arguments[i], -1, text, sizeof text, 0, 0), 0);
  }
  send(test, "\n", 1, 0);
  unsigned code = 0;
  recv(test, (char*)&code, sizeof code, MSG_WAITALL);
  return ntohl(code);
}
