apiVersion: v2
name: reports
description: Two ways to keep Leat's templates away from Helm's
version: 0.1.0
