/* bcryptprimitives.dll for Wine 8, which lacks it. Every Windows since 10 has it, and Go needs this one function. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
