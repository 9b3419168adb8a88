target_sources(crksph_core PRIVATE src/gpu/absent.c)
