openapi: 3.0.0
info:
  title: Veranda API v2
  version: 1.0.0
  description: >-
    The routes that every app has. Here tables, views and functions are path parameters; each role's own document,
    under `schemas`, spells them out with their types. Names are `package.Name` and case-sensitive. An int64 is exact
    to 64 bits in both directions.
  license: { name: MIT, url: "https://opensource.org/license/mit" }
servers:
  - url: /api/v2
security: &tokenOptional
  - BearerAuth: []
  - BasicAuth: []
  - AccessToken: []
  - {}
tags:
  - { name: Authentication, description: Signing in and renewing tokens. }
  - { name: Users, description: "Signing up, and changing or resetting a password." }
  - { name: Devices, description: Logins for machines. }
  - { name: Documents, description: Documents and their nested records. }
  - { name: Functions, description: Commands and queries. }
  - { name: Views, description: Rows that projectors derive from events. }
  - { name: BLOBs, description: "Files, in the fields of records or kept for a day." }
  - { name: Notifications, description: Hearing when a view changes. }
  - { name: Schemas, description: The OpenAPI document of each role. }

paths:
  /apps/{owner}/{app}/auth/login:
    parameters: &appPath
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    post:
      operationId: login
      tags: [Authentication]
      summary: Sign in
      description: Exchanges a login and password for a principal token, to be sent as a bearer token.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [login, password]
              properties:
                login: { type: string }
                password: { type: string, format: password }
      responses:
        "200": { $ref: "#/components/responses/SignedIn" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/auth/refresh:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    post:
      operationId: refreshToken
      tags: [Authentication]
      summary: Renew a token
      description: Exchanges a valid principal token for a new one with the same lifetime.
      security: &signedIn
        - BearerAuth: []
        - BasicAuth: []
        - AccessToken: []
      responses:
        "200": { $ref: "#/components/responses/SignedIn" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/users/verifications:
    parameters: *appPath
    post:
      operationId: startEmailVerification
      tags: [Users]
      summary: Mail a verification code
      description: The first step of signing up and of resetting a password. The answer is the same for every address.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email]
              properties:
                email: { type: string }
                language: { type: string, description: "Of the mail: `en`, `nl` or `fr`." }
      responses:
        "200":
          description: The token to send back with the code within 10 minutes.
          content:
            application/json:
              schema:
                {
                  type: object,
                  required: [verificationToken],
                  additionalProperties: false,
                  properties: { verificationToken: { type: string } },
                }
        "400": { $ref: "#/components/responses/BadRequest" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/users/verifications/confirm:
    parameters: *appPath
    post:
      operationId: confirmEmailVerification
      tags: [Users]
      summary: Confirm a verification code
      description: An address has three tries an hour.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [verificationToken, code]
              properties:
                verificationToken: { type: string }
                code: { type: string, description: The six digits from the mail. }
      responses:
        "200":
          description: The token that proves the address for 10 minutes.
          content:
            application/json:
              schema:
                {
                  type: object,
                  required: [verifiedEmailToken],
                  additionalProperties: false,
                  properties: { verifiedEmailToken: { type: string } },
                }
        "400": { $ref: "#/components/responses/BadRequest" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/users:
    parameters: *appPath
    post:
      operationId: createUser
      tags: [Users]
      summary: Sign up
      description: The proven address becomes the login.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [verifiedEmailToken, password, displayName]
              properties:
                verifiedEmailToken: { type: string }
                password: { type: string, format: password, minLength: 1 }
                displayName: { type: string, maxLength: 255 }
      responses:
        "201": { $ref: "#/components/responses/Written" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "409": { $ref: "#/components/responses/Conflict" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/users/change-password:
    parameters: *appPath
    post:
      operationId: changePassword
      tags: [Users]
      summary: Change a password
      description: Ends the login's earlier tokens. A login has one try a minute.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [login, oldPassword, newPassword]
              properties:
                login: { type: string }
                oldPassword: { type: string, format: password }
                newPassword: { type: string, format: password, minLength: 1 }
      responses:
        "200": { description: The password is changed. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/users/reset-password:
    parameters: *appPath
    post:
      operationId: resetPassword
      tags: [Users]
      summary: Reset a password
      description: Sets the password of the login whose address has been proven, and ends its earlier tokens.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [verifiedEmailToken, newPassword]
              properties:
                verifiedEmailToken: { type: string }
                newPassword: { type: string, format: password, minLength: 1 }
      responses:
        "200": { description: The password is set. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/devices:
    parameters: *appPath
    post:
      operationId: createDevice
      tags: [Devices]
      summary: Register a device
      description: >-
        Creates a login with a random name and password. It has no role in any workspace until it is given one. It ends
        with the login or API token that made it, and uses their limits. An app can close this route.
      security: *signedIn
      responses:
        "201":
          description: What the device signs in with.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CreateDeviceResult" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}:
    parameters: &tablePath
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
    get:
      operationId: listRecords
      tags: [Documents]
      summary: List the records of a table
      description: In ID order unless `order` or `search` is given. Inactive records are listed too.
      security: *tokenOptional
      x-form-parameters: true
      parameters: &tableConstraints
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/skip"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
        - $ref: "#/components/parameters/count"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/search"
      responses: &listResponses
        "200": { $ref: "#/components/responses/Listed" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }
    post:
      operationId: createDocument
      tags: [Documents]
      summary: Create a document or record
      description: >-
        Arrays in the body are containers, whose records are created too. The new records are numbered from 1, depth
        first, and `newIDs` maps those numbers to the stored IDs.
      security: *tokenOptional
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/prefer"
      requestBody: { $ref: "#/components/requestBodies/Fields" }
      responses:
        "201": { $ref: "#/components/responses/RecordWritten" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}/{id}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
      - $ref: "#/components/parameters/id"
    get:
      operationId: readDocument
      tags: [Documents]
      summary: Read a document or record
      description: A singleton is read with the ID 0.
      security: *tokenOptional
      parameters:
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
        - $ref: "#/components/parameters/ifNoneMatch"
      responses:
        "200":
          description: The record. Unset fields are left out.
          headers:
            ETag: { $ref: "#/components/headers/ETag" }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Fields" }
        "304": { $ref: "#/components/responses/NotModified" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }
    patch:
      operationId: updateDocument
      tags: [Documents]
      summary: Update a document or record
      description: >-
        Changes the fields in the body; `null` unsets one. A record may be sent back as it was read: what is unchanged
        is ignored. A change of `sys.IsActive` activates or deactivates the record, and must be the only change.
      security: *tokenOptional
      parameters: &changeHeaders
        - $ref: "#/components/parameters/ifMatch"
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/prefer"
      requestBody: { $ref: "#/components/requestBodies/Fields" }
      responses: &changeResponses
        "200": { $ref: "#/components/responses/RecordWritten" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "412": { $ref: "#/components/responses/Changed" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }
    delete:
      operationId: deactivateDocument
      tags: [Documents]
      summary: Deactivate a document or record
      description: Sets `sys.IsActive` to false. The record stays readable, and its unique values become free.
      security: *tokenOptional
      parameters: *changeHeaders
      responses: *changeResponses

  /apps/{owner}/{app}/workspaces/{wsid}/batch:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
    post:
      operationId: writeBatch
      tags: [Documents]
      summary: Make several document changes at once
      description: >-
        All are made, as one event, or none. Each needs the grants that it would need alone. A new record may bring a
        raw `sys.ID` from 1 to 65535, which refs anywhere in the batch can use; the others get the lowest free numbers,
        in order. `newIDs` maps these numbers to the stored IDs. `upsert` updates the active record that has the same
        values in a `UNIQUE`, and creates one if there is none; it is numbered either way.
      security: *tokenOptional
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/prefer"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [changes]
              additionalProperties: false
              properties:
                changes:
                  type: array
                  minItems: 1
                  maxItems: 100
                  items: { $ref: "#/components/schemas/BatchChange" }
      responses:
        "200": { $ref: "#/components/responses/BatchWritten" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "412": { $ref: "#/components/responses/Changed" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/cdocs/{table}:
    parameters: *tablePath
    get:
      operationId: listDocuments
      tags: [Documents]
      summary: List the documents of a CDoc table
      description: In ID order unless `order` or `search` is given. Inactive documents are listed too.
      security: *tokenOptional
      x-form-parameters: true
      parameters: *tableConstraints
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/lists/{table}:
    parameters: *tablePath
    post:
      operationId: findRecords
      tags: [Documents]
      summary: List the records of a table, with the constraints in the body
      description: For filters that are too long for a URL. Nothing is written.
      security: *tokenOptional
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Constraints" }
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/totals/{table}:
    parameters: *tablePath
    get:
      operationId: readTotals
      tags: [Documents]
      summary: Count and add up the records of a table
      description: One row for each group, in the order of `by`. Inactive records count too, unless `where` leaves them out.
      security: *tokenOptional
      x-form-parameters: true
      parameters:
        - name: by
          in: query
          description: >-
            The fields to group by: `Status,Opened:month`. A timestamp or date may have `:year`, `:month`, `:week` or
            `:day`, and a timestamp `:hour`.
          schema: { type: string }
        - { name: sum, in: query, description: The numbers to add up., schema: { type: string } }
        - { name: avg, in: query, description: The numbers to take the mean of., schema: { type: string } }
        - { name: min, in: query, description: The fields to find the lowest value of., schema: { type: string } }
        - { name: max, in: query, description: The fields to find the highest value of., schema: { type: string } }
        - name: tz
          in: query
          description: The time zone in which days and months begin, such as `Europe/Oslo`. UTC by default.
          schema: { type: string, maxLength: 64 }
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/search"
      responses:
        "200":
          description: The groups.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Totals" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/views/{view}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: view, in: path, required: true, description: The view's qualified name., schema: { type: string } }
    get:
      operationId: readView
      tags: [Views]
      summary: Read rows of a view
      description: "`where` must give every field of the partition key a value or an `$in` list."
      security: *tokenOptional
      x-form-parameters: true
      parameters:
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/skip"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
        - $ref: "#/components/parameters/count"
        - $ref: "#/components/parameters/cursor"
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/queries/{query}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: query, in: path, required: true, description: The query's qualified name., schema: { type: string } }
    get:
      operationId: runQuery
      tags: [Functions]
      summary: Run a query
      description: The constraints apply to the rows that the query yields.
      security: *tokenOptional
      x-form-parameters: true
      parameters:
        - $ref: "#/components/parameters/args"
        - $ref: "#/components/parameters/where"
        - $ref: "#/components/parameters/order"
        - $ref: "#/components/parameters/skip"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/include"
        - $ref: "#/components/parameters/keys"
        - $ref: "#/components/parameters/count"
        - $ref: "#/components/parameters/cursor"
      responses: *listResponses

  /apps/{owner}/{app}/workspaces/{wsid}/commands/{command}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - {
          name: command,
          in: path,
          required: true,
          description: The command's qualified name.,
          schema: { type: string },
        }
    post:
      operationId: executeCommand
      tags: [Functions]
      summary: Execute a command
      description: All that the command writes is committed together, or none of it.
      security: *tokenOptional
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        description: A command whose parameter is `sys.Raw` gets the body unparsed.
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CommandRequest" }
      responses:
        "200": { $ref: "#/components/responses/Written" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}/blobs/{field}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
      - $ref: "#/components/parameters/field"
    post:
      operationId: createBlob
      tags: [BLOBs]
      summary: Upload a BLOB for a field
      description: Writing the returned ID into that field of a record attaches the BLOB.
      security: &withCookie
        - BearerAuth: []
        - BasicAuth: []
        - AccessToken: []
        - CookieAuth: []
        - {}
      parameters:
        - $ref: "#/components/parameters/blobName"
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody: { $ref: "#/components/requestBodies/Upload" }
      responses:
        "201":
          description: The BLOB is stored.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BlobCreateResult" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "413": { $ref: "#/components/responses/Failure" }
        "415": { $ref: "#/components/responses/Failure" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/docs/{table}/{id}/blobs/{field}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - $ref: "#/components/parameters/table"
      - $ref: "#/components/parameters/id"
      - $ref: "#/components/parameters/field"
    get:
      operationId: readBlob
      tags: [BLOBs]
      summary: Download the BLOB in a field
      description: It needs SELECT on the field. Query parameters, such as `?v=2`, are ignored.
      security: *withCookie
      x-any-parameters: true
      parameters: &downloadHeaders
        - { name: Range, in: header, description: "One range of bytes: `bytes=0-1023`.", schema: { type: string } }
        - name: If-Range
          in: header
          description: An `ETag`. If it no longer holds, the whole BLOB comes in place of the range.
          schema: { type: string }
        - $ref: "#/components/parameters/ifNoneMatch"
      responses: &downloadResponses
        "200": { $ref: "#/components/responses/Download" }
        "206": { $ref: "#/components/responses/Download" }
        "304": { $ref: "#/components/responses/NotModified" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "416": { $ref: "#/components/responses/Failure" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/tblobs:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
    post:
      operationId: createTemporaryBlob
      tags: [BLOBs]
      summary: Upload a temporary BLOB
      description: It belongs to no record, and is deleted after a day.
      security: *withCookie
      parameters:
        - $ref: "#/components/parameters/blobName"
        - $ref: "#/components/parameters/idempotencyKey"
        - { name: TTL, in: header, description: How long it is kept., schema: { type: string, enum: [1d] } }
      requestBody: { $ref: "#/components/requestBodies/Upload" }
      responses:
        "201":
          description: The name under which it can be read.
          content:
            application/json:
              schema:
                {
                  type: object,
                  required: [blobSUUID],
                  additionalProperties: false,
                  properties: { blobSUUID: { type: string } },
                }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "413": { $ref: "#/components/responses/Failure" }
        "415": { $ref: "#/components/responses/Failure" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/workspaces/{wsid}/tblobs/{suuid}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: suuid, in: path, required: true, description: What the upload returned., schema: { type: string } }
    get:
      operationId: readTemporaryBlob
      tags: [BLOBs]
      summary: Download a temporary BLOB
      description: It needs EXECUTE on `sys.DownloadBLOBAuthnz`. Query parameters are ignored.
      security: *withCookie
      x-any-parameters: true
      parameters: *downloadHeaders
      responses: *downloadResponses

  /apps/{owner}/{app}/notifications:
    parameters: *appPath
    post:
      operationId: createChannel
      tags: [Notifications]
      summary: Open a channel of view updates
      description: >-
        The answer is a stream of server-sent events. The first, `channelID`, names the channel. Each `update` has the
        `app`, the view as `item`, the `wsid`, and the `offset` that the view has reached; updates may merge.
        `sys.Heartbeat30` gives an update every 30 seconds, with `.` as its item.
      security: *signedIn
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [subscriptions]
              additionalProperties: false
              properties:
                subscriptions:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    required: [entity, wsid]
                    additionalProperties: false
                    properties:
                      entity: { type: string, description: "A view that the caller may read, or `sys.Heartbeat30`." }
                      wsid: { type: integer, format: int64, minimum: 0 }
                expiresInSeconds:
                  type: integer
                  minimum: 0
                  maximum: 31536000
                  description: When the channel closes. 0 or none means a day.
      responses:
        "200":
          description: The events.
          content:
            text/event-stream:
              schema: { type: string }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/notifications/{channel}/workspaces/{wsid}/subscriptions/{entity}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - {
          name: channel,
          in: path,
          required: true,
          description: The data of the `channelID` event.,
          schema: { type: string },
        }
      - $ref: "#/components/parameters/wsid"
      - {
          name: entity,
          in: path,
          required: true,
          description: "A view, or `sys.Heartbeat30`.",
          schema: { type: string },
        }
    put:
      operationId: subscribe
      tags: [Notifications]
      summary: Add a subscription to a channel
      description: The channel gets the view's latest offset at once.
      security: *signedIn
      responses:
        "200":
          description: The channel has the subscription.
          content:
            application/json:
              schema: { type: object, additionalProperties: false }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }
    delete:
      operationId: unsubscribe
      tags: [Notifications]
      summary: Remove a subscription from a channel
      description: The channel stays open.
      security: *signedIn
      responses:
        "204": { description: The channel does not have the subscription. }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/schemas:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
    get:
      operationId: listWorkspaceSchemas
      tags: [Schemas]
      summary: List the workspaces that have visible roles
      description: Published roles are visible to everyone, the others to `sys.Developer`.
      security: *tokenOptional
      responses:
        "200": { $ref: "#/components/responses/Page" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/schemas/{workspace}/roles:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/workspace"
    get:
      operationId: listRoleSchemas
      tags: [Schemas]
      summary: List the visible roles of a workspace
      description: Published roles are visible to everyone, the others to `sys.Developer`.
      security: *tokenOptional
      responses:
        "200": { $ref: "#/components/responses/Page" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

  /apps/{owner}/{app}/schemas/{workspace}/roles/{role}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/workspace"
      - { name: role, in: path, required: true, description: The role's qualified name., schema: { type: string } }
    get:
      operationId: readRoleSchema
      tags: [Schemas]
      summary: Read a role's OpenAPI document
      description: A role that is not published needs `sys.Developer`.
      security: *tokenOptional
      responses:
        "200":
          description: The document, or Swagger UI showing it if `Accept` contains `text/html`.
          content:
            application/json:
              schema: { type: object, additionalProperties: true }
            text/html:
              schema: { type: string }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "429": { $ref: "#/components/responses/TooManyRequests" }
        default: { $ref: "#/components/responses/Failure" }

components:
  securitySchemes:
    BearerAuth:
      { type: http, scheme: bearer, bearerFormat: JWT, description: The `principalToken` that signing in returns. }
    BasicAuth: { type: http, scheme: basic, description: The token as the password. The user name is ignored. }
    AccessToken: { type: apiKey, in: header, name: AccessToken, description: The bare token. }
    CookieAuth:
      { type: apiKey, in: cookie, name: Authorization, description: "`Bearer <token>`, for BLOB routes only." }

  parameters:
    owner:
      {
        name: owner,
        in: path,
        required: true,
        description: The part of the app's name before the slash.,
        schema: { type: string },
      }
    app:
      {
        name: app,
        in: path,
        required: true,
        description: The part of the app's name after the slash.,
        schema: { type: string },
      }
    wsid:
      {
        name: wsid,
        in: path,
        required: true,
        description: The workspace's ID.,
        schema: { type: integer, format: int64, minimum: 0 },
      }
    table: { name: table, in: path, required: true, description: The table's qualified name., schema: { type: string } }
    id:
      {
        name: id,
        in: path,
        required: true,
        description: The record's `sys.ID`.,
        schema: { type: integer, format: int64, minimum: 0 },
      }
    workspace:
      {
        name: workspace,
        in: path,
        required: true,
        description: The workspace type's qualified name.,
        schema: { type: string },
      }
    field: { name: field, in: path, required: true, description: The name of a blob field., schema: { type: string } }
    blobName:
      {
        name: Blob-Name,
        in: header,
        description: "The file's name, in UTF-8 or percent-encoded. Downloads repeat it.",
        schema: { type: string },
      }
    ifNoneMatch:
      {
        name: If-None-Match,
        in: header,
        description: The `ETag` of an earlier read. The answer is 304 if its body would be the same.,
        schema: { type: string },
      }
    ifMatch:
      name: If-Match
      in: header
      description: The `ETag` that the record was read with. If it has changed since, the answer is 412 and nothing is written.
      schema: { type: string }
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: >-
        Any text that the caller has not used in this workspace, such as a UUID. For 24 hours, the same request with the
        same key gets the first answer and has no second effect; a different request with it is refused with 422.
      schema: { type: string, minLength: 1, maxLength: 255 }
    prefer:
      name: Prefer
      in: header
      description: With `return=representation`, the answer also has what was written, as the caller may read it.
      schema: { type: string }
    search:
      name: search
      in: query
      description: >-
        Words that the `SEARCH` fields must all hold, ignoring case and accents. The last may be the start of a word.
        The best matches come first, unless `order` is given.
      schema: { type: string }
    count:
      name: count
      in: query
      description: With 1, the answer's `count` is the number of all rows that meet `where`.
      schema: { type: integer, minimum: 0, maximum: 1 }
    cursor:
      name: cursor
      in: query
      description: >-
        For paging with `limit`: `first` for the first page, then each answer's `nextCursor`, with the same `where` and
        `order`. The last page has none.
      schema: { type: string }
    # `where` and `args` are strings that hold JSON. Declared with `content: application/json`, generated clients
    # spread the object's keys over the query string instead of sending it as one parameter.
    where:
      name: where
      in: query
      description: >-
        A filter, as JSON text: `{"City":"Oslo","Qty":{"$gte":2}}`. The operators are `$gt`, `$gte`, `$lt`, `$lte`,
        `$eq`, `$ne`, `$in`, `$nin` and `$exists`; `$startsWith` and `$contains` for text; `$has` for a list; `$some`
        and `$none`, with a filter, for a container or reverse ref. `$and` and `$or` take lists of filters.
      schema: { type: string }
    args: { name: args, in: query, description: "The query's argument, as JSON text.", schema: { type: string } }
    order:
      {
        name: order,
        in: query,
        description: "Fields to sort by, with `-` for descending: `City,-Qty`.",
        schema: { type: string },
      }
    skip:
      {
        name: skip,
        in: query,
        description: How many rows to pass over.,
        schema: { type: integer, minimum: 0, maximum: 9007199254740991 },
      }
    limit:
      {
        name: limit,
        in: query,
        description: The most rows to return; 0 means all.,
        schema: { type: integer, minimum: 0, maximum: 9007199254740991 },
      }
    include:
      {
        name: include,
        in: query,
        description: "Refs, containers, reverse refs and users to expand: `Buyer,Lines.Item`.",
        schema: { type: string },
      }
    keys: { name: keys, in: query, description: "The fields to return: `id,Buyer.Name`.", schema: { type: string } }

  headers:
    ETag:
      description: For `If-Match`. That of a read also stands for its body, in `If-None-Match`.
      schema: { type: string }
    PreferenceApplied:
      description: Repeats `return=representation`, if that was asked for.
      schema: { type: string }

  requestBodies:
    Fields:
      required: true
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Fields" }
    Upload:
      description: The bytes, with any `Content-Type` but a multipart one. They are never parsed.
      required: true
      content:
        application/octet-stream:
          schema: { type: string, format: binary }

  responses:
    Download:
      description: The bytes, or the range of them that was asked for, with the content type of the upload.
      headers:
        Blob-Name: { description: As it was uploaded., schema: { type: string } }
        ETag: { schema: { type: string } }
        Content-Range: { description: Only in a 206., schema: { type: string } }
      content:
        "*/*":
          schema: { type: string, format: binary }
    NotModified: { description: The `ETag` in `If-None-Match` still holds. }
    SignedIn:
      description: The token.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/PrincipalToken" }
    Written:
      description: The change is durably stored.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/CommandResponse" }
    RecordWritten:
      description: The change is durably stored.
      headers:
        ETag: { $ref: "#/components/headers/ETag" }
        Preference-Applied: { $ref: "#/components/headers/PreferenceApplied" }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/RecordResponse" }
    BatchWritten:
      description: The changes are durably stored.
      headers:
        Preference-Applied: { $ref: "#/components/headers/PreferenceApplied" }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/BatchResponse" }
    Listed:
      description: The rows. If reading fails after the first one was sent, `error` stands beside them.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/List" }
    Page:
      description: A page of links.
      content:
        text/html:
          schema: { type: string }
    BadRequest:
      description: The request is malformed or breaks a rule of the schema.
      content: &error
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Unauthorized:
      { description: "The token is missing, invalid or expired, or the password is wrong.", content: *error }
    Forbidden:
      {
        description: "The caller lacks the grant, a quota is used up, or the workspace does not exist.",
        content: *error,
      }
    NotFound: { description: "There is no such table, view, function or record.", content: *error }
    Conflict: { description: "A unique value is taken, or the singleton exists.", content: *error }
    Changed: { description: The record is no longer in the version that was named., content: *error }
    TooManyRequests:
      description: >-
        A rate limit is used up, or the caller's or the workspace's share of the server. `Retry-After` gives the seconds
        to wait.
      content: *error
    Failure: { description: "Another refusal, such as 410 for a deactivated workspace, 413 or 503.", content: *error }

  schemas:
    Error:
      type: object
      required: [status, message]
      additionalProperties: false
      properties:
        status: { type: integer, format: int32 }
        message: { type: string, description: For people. Its wording may change. }
        code: { type: string, description: "A stable word for the kind of refusal, such as `unknown_field`." }
        field:
          { type: string, description: "The field or parameter that the refusal is about, such as `Lines[0].Qty`." }
        qname: { type: string, description: The name that an extension gave the error. }
        data: { type: string, description: Text that an extension attached to the error. }
    PrincipalToken:
      type: object
      required: [principalToken, expiresInSeconds, profileWSID]
      additionalProperties: false
      properties:
        principalToken: { type: string }
        expiresInSeconds: { type: integer, format: int32 }
        profileWSID: { type: integer, format: int64, description: The caller's own workspace. }
    CreateDeviceResult:
      type: object
      required: [login, password]
      additionalProperties: false
      properties:
        login: { type: string }
        password: { type: string }
    BlobCreateResult:
      type: object
      required: [BlobID]
      additionalProperties: false
      properties:
        BlobID: { type: integer, format: int64 }
    Fields:
      type: object
      description: Values by field name, as the app's schema declares them.
      additionalProperties: true
    List:
      type: object
      required: [results]
      additionalProperties: false
      properties:
        results:
          type: array
          items: { $ref: "#/components/schemas/Fields" }
        count: { type: integer, format: int64, description: With `count=1`. }
        nextCursor: { type: string, description: "With `cursor`, if a row follows this page." }
        error: { $ref: "#/components/schemas/Error" }
    BatchChange:
      type: object
      required: [op, table]
      additionalProperties: false
      properties:
        op: { type: string, enum: [create, update, deactivate, upsert] }
        table: { type: string }
        id: { type: integer, format: int64, minimum: 0, description: For `update` and `deactivate`. }
        fields: { $ref: "#/components/schemas/Fields" }
        ifMatch: { type: string, description: As the header `If-Match`. }
        by:
          type: array
          maxItems: 256
          description: For `upsert`, the fields of the `UNIQUE` to go by. Needed only if `fields` fills several.
          items: { type: string }
    Constraints:
      type: object
      description: The parameters of a list. `where` is an object here, or its JSON text.
      additionalProperties: false
      properties:
        where: { oneOf: [{ type: object, additionalProperties: true }, { type: string }] }
        search: { type: string }
        order: { type: string }
        skip: { type: integer, minimum: 0, maximum: 9007199254740991 }
        limit: { type: integer, minimum: 0, maximum: 9007199254740991 }
        include: { type: string }
        keys: { type: string }
        count: { type: integer, minimum: 0, maximum: 1 }
        cursor: { type: string }
    Totals:
      type: object
      required: [results]
      additionalProperties: false
      properties:
        results:
          type: array
          items:
            type: object
            required: [by, count]
            additionalProperties: false
            properties:
              by: { $ref: "#/components/schemas/Fields" }
              count: { type: integer, format: int64 }
              sum: { $ref: "#/components/schemas/Fields" }
              avg: { $ref: "#/components/schemas/Fields" }
              min: { $ref: "#/components/schemas/Fields" }
              max: { $ref: "#/components/schemas/Fields" }
    CommandRequest:
      type: object
      properties:
        args: { type: object, nullable: true, additionalProperties: true }
        unloggedArgs:
          { type: object, nullable: true, additionalProperties: true, description: Never written to any log. }
        cuds:
          type: array
          nullable: true
          description: Record changes; for `sys.CUD` only.
          items: { $ref: "#/components/schemas/Fields" }
    CommandResponse:
      type: object
      required: [currentWLogOffset]
      additionalProperties: false
      properties:
        currentWLogOffset:
          &offset { type: integer, format: int64, description: The event's position in the workspace's log. }
        newIDs: &newIds
          type: object
          description: The stored ID of each new record, by its raw ID.
          additionalProperties: { type: integer, format: int64 }
        result: { $ref: "#/components/schemas/Fields" }
    RecordResponse:
      type: object
      required: [currentWLogOffset]
      additionalProperties: false
      properties:
        currentWLogOffset: *offset
        newIDs: *newIds
        record: { $ref: "#/components/schemas/Fields" }
    BatchResponse:
      type: object
      required: [currentWLogOffset]
      additionalProperties: false
      properties:
        currentWLogOffset: *offset
        newIDs: *newIds
        records:
          type: array
          description: With `Prefer`, the record of each change; `null` for one that the caller may not read.
          items: { type: object, nullable: true, additionalProperties: true }
