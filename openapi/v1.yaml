openapi: 3.0.0
info:
  title: Veranda API v1
  version: 1.0.0
  description: >-
    The routes that existing Voedger clients use. They reach the same data under the same grants as API v2. Under `/api`
    and `/blob`, `{owner}/{app}` may also be written as one segment, `{owner}.{app}`.
  license: { name: MIT, url: "https://opensource.org/license/mit" }
servers:
  - url: /
security: &tokenOptional
  - BearerAuth: []
  - BasicAuth: []
  - AccessToken: []
  - {}
tags:
  - { name: Functions, description: Commands and queries. }
  - { name: BLOBs, description: Files. }
  - { name: Notifications, description: Hearing when a view changes. }

paths:
  /api/{owner}/{app}/{wsid}/q.{name}:
    parameters: &functionPath
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - name: name
        in: path
        required: true
        description: "`package.Name`, or `Name` alone if only one package of the workspace has it."
        schema: { type: string }
    post:
      operationId: query
      tags: [Functions]
      summary: Run a query
      description: Filters, then sorts, then skips and counts. An unset field counts as its zero value throughout.
      security: *tokenOptional
      requestBody:
        description: A query whose parameter is `sys.Raw` gets the body unparsed.
        content:
          application/json:
            schema: { $ref: "#/components/schemas/QueryRequest" }
      responses:
        "200":
          description: The rows, or `{}` if there are none. If reading fails after the first row, `sys.Error` stands beside them.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/QueryResponse" }
        "400": { $ref: "#/components/responses/Failure" }
        "429": { $ref: "#/components/responses/Failure" }
        default: { $ref: "#/components/responses/Failure" }

  /api/{owner}/{app}/{wsid}/c.{name}:
    parameters: *functionPath
    post:
      operationId: command
      tags: [Functions]
      summary: Execute a command
      description: All that the command writes is committed together, or none of it.
      security: *tokenOptional
      requestBody:
        description: A command whose parameter is `sys.Raw` gets the body unparsed.
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CommandRequest" }
      responses:
        "200":
          description: The event is durably stored.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/CommandResponse" }
        "400": { $ref: "#/components/responses/Failure" }
        "429": { $ref: "#/components/responses/Failure" }
        default: { $ref: "#/components/responses/Failure" }

  /blob/{owner}/{app}/{wsid}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
    post:
      operationId: uploadBlobs
      tags: [BLOBs]
      summary: Upload one BLOB, or several
      description: >-
        With `name` and `mimeType` the body is the BLOB, whatever its `Content-Type`. Without them it is a multipart
        form, each part of which is a BLOB; all are stored, or none.
      security: &withCookie
        - BearerAuth: []
        - BasicAuth: []
        - AccessToken: []
        - CookieAuth: []
        - {}
      parameters:
        - { name: name, in: query, schema: { type: string } }
        - { name: mimeType, in: query, schema: { type: string } }
        - { name: ttl, in: query, description: Makes a single BLOB temporary., schema: { type: string, enum: [1d] } }
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: { type: string, format: binary }
          multipart/form-data:
            schema: { type: object, additionalProperties: { type: string, format: binary } }
      responses:
        "200":
          description: The IDs in the order of the parts, separated by commas; or the SUUID of a temporary BLOB.
          content:
            text/plain:
              schema: { type: string, pattern: '^(\d+(,\d+)*|[\w-]{43})$' }
        "400": { $ref: "#/components/responses/PlainFailure" }
        "429": { $ref: "#/components/responses/PlainFailure" }
        default: { $ref: "#/components/responses/PlainFailure" }

  /blob/{owner}/{app}/{wsid}/{id}:
    parameters:
      - $ref: "#/components/parameters/owner"
      - $ref: "#/components/parameters/app"
      - $ref: "#/components/parameters/wsid"
      - { name: id, in: path, required: true, description: A BLOB's ID or SUUID., schema: { type: string } }
    get:
      operationId: downloadBlob
      tags: [BLOBs]
      summary: Download a BLOB
      description: It needs EXECUTE on `sys.DownloadBLOBAuthnz` and, if the BLOB belongs to a field, SELECT on that field.
      security: *withCookie
      x-any-parameters: true
      responses: &downloadResponses
        "200": { $ref: "#/components/responses/Download" }
        "206": { $ref: "#/components/responses/Download" }
        "304": { description: The `ETag` in `If-None-Match` still holds. }
        "404": { $ref: "#/components/responses/PlainFailure" }
        "429": { $ref: "#/components/responses/PlainFailure" }
        default: { $ref: "#/components/responses/PlainFailure" }
    post:
      operationId: downloadBlobByPost
      tags: [BLOBs]
      summary: Download a BLOB, by POST
      description: The same as by GET.
      security: *withCookie
      x-any-parameters: true
      responses: *downloadResponses

  /n10n/channel:
    get:
      operationId: openChannel
      tags: [Notifications]
      summary: Open a channel of view updates
      description: >-
        The first event, `channelId`, names the channel. Each later one has a key as its name and the view's offset as
        its data. The channel closes after a day. No token is needed unless the server is set to demand one.
      security: *withCookie
      x-any-parameters: true
      parameters:
        - name: payload
          in: query
          description: It may also be the whole query string.
          content:
            application/json:
              schema:
                type: object
                properties:
                  SubjectLogin: { type: string, description: Ignored. }
                  ProjectionKey: { $ref: "#/components/schemas/ProjectionKeys" }
      responses:
        "200":
          description: The events.
          content:
            text/event-stream:
              schema: { type: string }
        "400": { $ref: "#/components/responses/PlainFailure" }
        "429": { $ref: "#/components/responses/PlainFailure" }
        default: { $ref: "#/components/responses/PlainFailure" }

  /n10n/subscribe:
    get:
      operationId: subscribe
      tags: [Notifications]
      summary: Add subscriptions to a channel
      description: The channel gets each view's latest offset at once.
      security: *withCookie
      x-any-parameters: true
      parameters: &channelChange
        - name: payload
          in: query
          description: It may also be the whole query string.
          content:
            application/json:
              schema:
                type: object
                required: [Channel, ProjectionKey]
                properties:
                  Channel: { type: string }
                  ProjectionKey: { $ref: "#/components/schemas/ProjectionKeys" }
      responses: &changeResponses
        "200": { description: The channel is changed. }
        "400": { $ref: "#/components/responses/PlainFailure" }
        "429": { $ref: "#/components/responses/PlainFailure" }
        default: { $ref: "#/components/responses/PlainFailure" }

  /n10n/unsubscribe:
    get:
      operationId: unsubscribe
      tags: [Notifications]
      summary: Remove subscriptions from a channel
      description: The channel stays open.
      security: *withCookie
      x-any-parameters: true
      parameters: *channelChange
      responses: *changeResponses

components:
  securitySchemes:
    BearerAuth: { type: http, scheme: bearer, bearerFormat: JWT }
    BasicAuth: { type: http, scheme: basic, description: The token as the password. The user name is ignored. }
    AccessToken: { type: apiKey, in: header, name: AccessToken, description: The bare token. }
    CookieAuth: { type: apiKey, in: cookie, name: Authorization, description: "`Bearer <token>`, URL-escaped or not." }

  parameters:
    owner: { name: owner, in: path, required: true, schema: { type: string } }
    app: { name: app, in: path, required: true, schema: { type: string } }
    wsid: { name: wsid, in: path, required: true, schema: { type: integer, format: int64, minimum: 0 } }

  responses:
    Failure:
      description: The request was refused.
      content:
        application/json:
          schema:
            type: object
            required: [sys.Error]
            additionalProperties: false
            properties:
              sys.Error: { $ref: "#/components/schemas/Error" }
    PlainFailure:
      description: Why the request was refused.
      headers:
        X-Error-Code: { description: As `Code` in a JSON error., schema: { type: string } }
        X-Error-Field: { description: "As `Field` in a JSON error, percent-encoded.", schema: { type: string } }
      content:
        text/plain:
          schema: { type: string }
    Download:
      description: The bytes, or the range of them that was asked for, with the content type of the upload.
      headers:
        Content-Disposition: { description: '`attachment;filename="<name>"`', schema: { type: string } }
      content:
        "*/*":
          schema: { type: string, format: binary }

  schemas:
    Error:
      type: object
      required: [HTTPStatus, QName, Message]
      additionalProperties: false
      properties:
        HTTPStatus: { type: integer, format: int32 }
        QName: { type: string, description: "The name that an extension gave the error, or `sys.Error`." }
        Message: { type: string }
        Code: { type: string, description: "A stable word for the kind of refusal, such as `unknown_field`." }
        Field:
          { type: string, description: "The field or parameter that the refusal is about, such as `Lines[0].Qty`." }
        Data: { type: string }
    Arguments: { type: object, nullable: true, additionalProperties: true }
    Element:
      type: object
      additionalProperties: false
      properties:
        path: { type: string, nullable: true, description: "Containers joined by `/`; empty for the row itself." }
        fields:
          type: array
          nullable: true
          maxItems: 2000
          items: { type: string }
        refs:
          type: array
          nullable: true
          maxItems: 100
          description: Pairs of a ref field and a field of its target.
          items: { type: array, minItems: 2, maxItems: 2, items: { type: string } }
    Filter:
      type: object
      required: [expr, args]
      additionalProperties: false
      properties:
        expr: { type: string, enum: [eq, notEq, gt, lt, and, or] }
        args:
          description: >-
            For `and` and `or`, a list of filters. Otherwise `{"field", "value"}`, and for floats under `eq` and `notEq`
            optionally `"options": {"epsilon"}`, a relative tolerance. The field of a ref is written `Buyer/Name`.
    QueryRequest:
      type: object
      additionalProperties: false
      properties:
        args: { $ref: "#/components/schemas/Arguments" }
        elements:
          type: array
          nullable: true
          maxItems: 32
          items: { $ref: "#/components/schemas/Element" }
        filters:
          type: array
          nullable: true
          items: { $ref: "#/components/schemas/Filter" }
        orderBy:
          type: array
          nullable: true
          maxItems: 8
          items:
            type: object
            required: [field]
            additionalProperties: false
            properties:
              field: { type: string }
              desc: { type: boolean, nullable: true }
        startFrom: { type: integer, nullable: true, minimum: 0, maximum: 9007199254740991 }
        count: { type: integer, nullable: true, minimum: 0, maximum: 9007199254740991, description: 0 means all. }
    QueryResponse:
      type: object
      additionalProperties: false
      properties:
        sections:
          type: array
          minItems: 1
          maxItems: 1
          items:
            type: object
            required: [type, elements]
            additionalProperties: false
            properties:
              type: { type: string, enum: [""] }
              elements:
                type: array
                description: By row, then by entry of the request's `elements`, then by record at its path, then by value.
                items: { type: array, items: { type: array, items: { type: array, items: {} } } }
        sys.Error: { $ref: "#/components/schemas/Error" }
    CommandRequest:
      type: object
      properties:
        args: { $ref: "#/components/schemas/Arguments" }
        unloggedArgs: { $ref: "#/components/schemas/Arguments" }
        cuds:
          type: array
          nullable: true
          description: >-
            For `sys.CUD` only. `{"fields": {"sys.ID": <raw ID>, "sys.QName": <table>, …}}` creates a record, and
            `{"sys.ID": <ID>, "fields": {…}}` updates one.
          items: { type: object, additionalProperties: true }
    CommandResponse:
      type: object
      required: [currentWLogOffset]
      additionalProperties: false
      properties:
        currentWLogOffset: { type: integer, format: int64 }
        newIDs:
          type: object
          additionalProperties: { type: integer, format: int64 }
        Result: { type: object, additionalProperties: true }
    ProjectionKeys:
      type: array
      nullable: true
      items:
        type: object
        required: [App, Projection, WS]
        properties:
          App: { type: string, description: "`owner/app`. All keys of a channel are of one app." }
          Projection: { type: string, description: "A view, or `sys.Heartbeat30`." }
          WS: { type: integer, format: int64, minimum: 0 }
