/* What moves a particle. The prescribed ones count on from CRK_FIRST_PRESCRIBED. */
#pragma once

enum { CRK_FREE, CRK_FROZEN, CRK_FIRST_PRESCRIBED };
